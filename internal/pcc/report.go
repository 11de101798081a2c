package pcc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/pcep"
)

var states = map[string]pcep.LSPFlags{
	"down": pcep.LSPStateDown, "up": pcep.LSPStateUp, "active": pcep.LSPStateActive,
	"going-down": pcep.LSPStateGoingDown, "going-up": pcep.LSPStateGoingUp,
}

// A Report holds the flags that make up a PCRpt.
type Report struct {
	Via         []string
	ID          uint32
	Name, State string
}

// Synchronization returns the report of the lightpath, and the empty one that
// says that there are no others (RFC 8231 §5.6).
func (r *Report) Synchronization(from, to string) ([]*pcep.Message, error) {
	report, err := r.message(from, to, pcep.LSPSync)
	if err != nil {
		return nil, err
	}
	end := &pcep.Message{Type: pcep.MessageReport, Objects: []pcep.Object{&pcep.LSP{Header: required}, &pcep.ERO{Header: required}}}
	return []*pcep.Message{report, end}, nil
}

// Removal returns the report that the lightpath is gone.
func (r *Report) Removal(from, to string) (*pcep.Message, error) {
	return r.message(from, to, pcep.LSPRemove)
}

func (r *Report) message(from, to string, flags pcep.LSPFlags) (*pcep.Message, error) {
	const maxID = 0xffffe
	ends, endsErr := parseRouters(from, to)
	hops, hopsErr := parseEach("via", r.Via, parseHop)
	state, stateErr := Choice("state", r.State, states)
	switch err := cmp.Or(endsErr, hopsErr, stateErr); {
	case err != nil:
		return nil, err
	case ends[0].Unnumbered || ends[1].Unnumbered || ends[0].Addr.Is6() != ends[1].Addr.Is6():
		return nil, fmt.Errorf("%s and %s are not both IPv4 or both IPv6 addresses", from, to)
	case hops == nil:
		return nil, errors.New("--via is required")
	case r.ID == 0 || r.ID > maxID:
		return nil, fmt.Errorf("--id: %d is not from 1 to %d", r.ID, maxID)
	case r.Name == "":
		return nil, errors.New("--name is empty")
	}
	route := slices.Concat(hops...)
	m := &pcep.Message{Type: pcep.MessageReport, Objects: []pcep.Object{
		&pcep.LSP{Header: required, ID: r.ID, Flags: flags | state | pcep.LSPAdminUp, TLVs: []pcep.TLV{
			&pcep.LSPIdentifiers{Sender: ends[0].Addr, LSPID: 1, TunnelID: uint16(r.ID), ExtendedTunnelID: ends[0].Addr, Endpoint: ends[1].Addr},
			&pcep.SymbolicName{Name: r.Name},
		}},
		&pcep.ERO{Header: required, Subobjects: route},
	}}
	if state == pcep.LSPStateUp || state == pcep.LSPStateActive { // RFC 8231 §6.1
		m.Objects = append(m.Objects, &pcep.RRO{Header: required, Subobjects: route})
	}
	return m, nil
}
