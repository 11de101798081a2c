package web

import (
	"encoding/binary"
	"encoding/json"
	"net/http"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A spectrum is what is lit and what is down, at one moment. Each []byte has a bit
// for each channel or slice, lowest first, and starts a new byte for each link.
type spectrum struct {
	Network  string `json:"network"`
	Occupied []byte `json:"occupied"`
	// On a flexible grid, Edges has the slices that have the edge of a slot just below
	// them, and Marked those that are occupied but in no slot.
	Edges     []byte            `json:"edges,omitempty"`
	Marked    []byte            `json:"marked,omitempty"`
	DownLinks []topology.LinkID `json:"downLinks,omitempty"`
	DownNodes []topology.NodeID `json:"downNodes,omitempty"`
	// Regenerating counts the regenerators in use, at the nodes that have any.
	Regenerating map[topology.NodeID]int `json:"regenerating,omitempty"`
	// GroupUse counts the channels or slices that each add/drop group adds, and those that it drops, unless it is idle.
	GroupUse map[topology.GroupID][2]int `json:"groupUse,omitempty"`
}

func (p *page) spectrum(r *http.Request) ([]byte, error) {
	state := p.db.Snapshot()
	out := spectrum{Regenerating: map[topology.NodeID]int{}, GroupUse: map[topology.GroupID][2]int{}}
	if state.Topology().Grid().Flexible() {
		done, err := p.takeTurn(r.Context())
		if err != nil {
			return nil, err
		}
		// Without the paths, the page still shows what is in use.
		if latest, paths, ok := p.db.Paths(r.Context()); ok {
			state = latest
			out.addSlots(state, paths)
		}
		done()
	}
	t := state.Topology()
	drawn, err := p.drawing.of(t)
	if err != nil {
		return nil, err
	}
	out.Network, out.Occupied = drawn.id, occupiedBits(state)
	for _, l := range t.Links() {
		if !state.LinkUp(l.ID) || !state.NodeUp(l.From) || !state.NodeUp(l.To) {
			out.DownLinks = append(out.DownLinks, l.ID)
		}
	}
	for _, n := range t.Nodes() {
		if !state.NodeUp(n.ID) {
			out.DownNodes = append(out.DownNodes, n.ID)
		}
		if inUse := state.RegeneratorsInUse(n.ID); inUse > 0 {
			out.Regenerating[n.ID] = inUse
		}
	}
	for _, g := range t.Groups() {
		if added, dropped := state.GroupOccupied(g.ID); !added.Empty() || !dropped.Empty() {
			out.GroupUse[g.ID] = [2]int{added.Len(), dropped.Len()}
		}
	}
	return json.Marshal(out)
}

func bytesPerLink(t *topology.Topology) int { return (t.Grid().Channels() + 7) / 8 }

func occupiedBits(state *rwa.State) []byte {
	t := state.Topology()
	stride := bytesPerLink(t)
	bits := make([]byte, stride*len(t.Links()))
	var row []byte
	for i, l := range t.Links() {
		row = row[:0]
		for _, word := range state.Occupied(l.ID).Words() {
			row = binary.LittleEndian.AppendUint64(row, word)
		}
		copy(bits[i*stride:][:stride], row)
	}
	return bits
}

// addSlots fills Edges and Marked.
func (s *spectrum) addSlots(state *rwa.State, paths []rwa.Path) {
	t := state.Topology()
	stride, slices := bytesPerLink(t), t.Grid().Channels()
	s.Marked = occupiedBits(state)
	s.Edges = make([]byte, len(s.Marked))
	add := func(link topology.LinkID, first, width int) {
		if first == rwa.NoChannel || link == topology.NoLink {
			return
		}
		edges, marked := s.Edges[int(link)*stride:], s.Marked[int(link)*stride:]
		for slice := first; slice < min(first+width, slices); slice++ {
			marked[slice/8] &^= 1 << (slice % 8)
		}
		for _, slice := range [2]int{first, first + width} {
			if slice < slices {
				edges[slice/8] |= 1 << (slice % 8)
			}
		}
	}
	for _, path := range paths {
		for _, hop := range path {
			add(hop.Link, hop.Channel, hop.Width())
			add(t.Link(hop.Link).Reverse, hop.ReverseChannel, hop.Width())
		}
	}
}
