package pce

import (
	"testing"

	"github.com/rwad/rwad/pcep"
)

func TestReportedFlexiGridSlotsAreOccupied(t *testing.T) {
	slot := pcep.LabelHop(0x6a00000c, false)
	slot.Raw = []byte{0, 2, 0, 0}
	route, server := []pcep.Subobject{port('A', 2), slot, port('D', 2), slot, node('C')}, newServer(square())
	n := reporting(t, serve(t, server.Serve), 0)
	n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(route...))
	wantLit(t, server, "AD1 AD2 DC1 DC2")
	n.report(lsp(1, 1, pcep.LSPStateUp), eroOf(route...), rro(port('D', 2), label(3), node('C')))
	wantLit(t, server, "AD1 AD2 AD3 DC1 DC2 DC3")
	n.report(lsp(1, 1, pcep.LSPRemove), eroOf())
	wantLit(t, server, "")
}
