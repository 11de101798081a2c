// Package topology models an optical network: its nodes, its fibres and the
// grid of channels that they share.
//
// A link is one fibre in one direction, and parallel links stay distinct. A
// [Topology] is built from a [Spec] and never changes, so any number of
// goroutines may read it. What is lit, and what goes down later, belongs to package rwa.
//
// The structs gain fields whose zero value means "not stated", so name the fields in literals.
package topology

import (
	"net/netip"
	"slices"

	"github.com/rwad/rwad/wavelength"
)

// A NodeID is a node's position in its topology, from 0.
type NodeID int32

// A LinkID is a link's position in its topology, from 0. The way back of a
// fibre pair comes right after the way there.
type LinkID int32

// NoLink stands where there is no link.
const NoLink LinkID = -1

// A Node is a switch.
type Node struct {
	ID         NodeID
	Name       string
	RouterID   netip.Addr
	RouterIDv6 netip.Addr      // the zero Addr if there is none
	Position   *Position       // nil if unknown
	Tuning     *wavelength.Set // nil if its transceivers reach every channel

	Converters     int // how many it has; [Unlimited] for a pool that never runs out
	ConverterRange int // the largest move, in channels
	Regenerators   int // how many it has, or [Unlimited]

	Groups []GroupID // its add/drop groups
	Down   bool      // in the topology itself

	Out, In []LinkID // in rising order
}

// Unlimited is the size of a pool of converters or regenerators that never runs out.
const Unlimited = 1 << 30

// A Link is one fibre in one direction.
type Link struct {
	ID       LinkID
	From, To NodeID
	Reverse  LinkID // the other fibre of the pair, or NoLink
	Name     string // shared with Reverse

	// KM is the length. Where HasKM is false it is the median of the known
	// lengths, or 0 if none is known.
	KM                  float64
	HasKM               bool
	TEMetric, IGPMetric uint32

	FromInterface, ToInterface uint32
	FromAddress, ToAddress     netip.Addr // zero on an unnumbered link

	SRLGs       []uint32
	AdminGroups uint32
	Barred      wavelength.Set // channels that it does not carry
	Occupied    wavelength.Set // channels in use by something else

	GSNRdB  float64 // as given, if HasGSNR is set
	HasGSNR bool

	LatencyUS  float64 // as given or from the length, if HasLatency is set
	HasLatency bool
	Down       bool // in the topology itself
}

// A Topology is an immutable network. Callers must not change anything that its
// methods return.
type Topology struct {
	spec     Spec
	nodes    []Node
	links    []Link
	groups   []Group
	banned   map[[2]LinkID]bool
	warnings []string

	nodeByName      map[string]NodeID
	groupsByName    map[string][]GroupID
	nodeByRouterID  map[netip.Addr]NodeID
	linkByName      map[string]LinkID
	linkByInterface map[port]LinkID
	linkByAddress   map[netip.Addr]LinkID
}

// A port is an unnumbered interface.
type port struct {
	node NodeID
	id   uint32
}

// Name returns the network's name, which may be empty.
func (t *Topology) Name() string { return t.spec.Name }

// Grid returns the channels that the links share.
func (t *Topology) Grid() wavelength.Grid { return t.spec.Grid }

// RateGbps returns what one channel carries, or 0 if any bandwidth fits.
func (t *Topology) RateGbps() float64 { return t.spec.RateGbps }

// Nodes returns the nodes, indexed by NodeID.
func (t *Topology) Nodes() []Node { return t.nodes }

// Links returns the links, indexed by LinkID.
func (t *Topology) Links() []Link { return t.links }

// Node returns a node of this topology.
func (t *Topology) Node(id NodeID) *Node { return &t.nodes[id] }

// Link returns a link of this topology.
func (t *Topology) Link(id LinkID) *Link { return &t.links[id] }

// HasBannedTurns reports whether any node has a turn that it cannot make.
func (t *Topology) HasBannedTurns() bool { return len(t.banned) > 0 }

// CanTurn reports whether light that arrives on in may leave on out.
func (t *Topology) CanTurn(in, out LinkID) bool { return !t.banned[[2]LinkID{in, out}] }

// Warnings returns what was assumed in building the topology.
func (t *Topology) Warnings() []string { return t.warnings }

// Spec returns the description that the topology was built from, with its grid,
// router ids, link names and interface ids filled in. Its Nodes and Links are
// copies, so a caller may replace their fields and build another topology.
func (t *Topology) Spec() Spec {
	spec := t.spec
	spec.Nodes, spec.Links = slices.Clone(spec.Nodes), slices.Clone(spec.Links)
	return spec
}
