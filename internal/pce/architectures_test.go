package pce

import (
	"testing"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
)

// These are the architectures of draft-lee-pce-wson-routing-wavelength-02 §2.

func TestArchitectureCombined(t *testing.T) {
	wantAnswer(t, dial(t, serverWith(policy.Settings{})), "A 2 B 2 C", rp(1, both), ends('A', 'C'))
}

func TestArchitectureRoutingOnly(t *testing.T) {
	client := dial(t, New(ted.New(square()), Options{Policy: policy.Policy{DisableRWA: true}}))
	wantAnswer(t, client, "A B C", rp(1, routeOnly), ends('A', 'C'))
	wantAnswer(t, client, "error 27/2", rp(2, both), ends('A', 'C'))
}

func TestArchitectureNodeRoutes(t *testing.T) {
	wantAnswer(t, dial(t, serverWith(policy.Settings{})), "A 0 D 0 C", rp(1, assignOnly), ends('A', 'C'), eroOf(node('D'), node('C')))
}

func TestArchitectureTandem(t *testing.T) {
	assigner := serverWith(policy.Settings{})
	address := serve(t, assigner.Serve)
	client := dial(t, serverWith(policy.Settings{Assigner: &policy.Assigner{Address: address}}))

	// Only the assigning PCE hears what is lit.
	reporting(t, address, 0).report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	result := wantAnswer(t, client, "A 3 B 3 C", rp(7, both), ends('A', 'C'))
	if rp := result.Response.RP; rp.ID != 7 || rp.Flags != both || len(result.Message.Objects) != 2 {
		t.Errorf("the second PCE shows in %v", result.Message)
	}
}
