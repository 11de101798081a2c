package topology

import (
	"net/netip"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/wavelength"
)

// Limits on what [New] accepts.
const (
	MaxNodes     = 100_000
	MaxLinks     = 500_000    // entries of [Spec.Links]
	MaxKM        = 100_000    // of one link
	MaxLatencyUS = 10_000_000 // of one link
	MaxNameBytes = 256
)

// A Spec describes a network as a file would: by name, and with defaults left out.
type Spec struct {
	Name     string
	Grid     wavelength.Grid // the zero Grid means [wavelength.DefaultGrid]
	RateGbps float64         // what one channel carries; 0 means any bandwidth
	Nodes    []NodeSpec
	Links    []LinkSpec

	// Transceivers have the modes among which a request for a rate chooses. With none, reach is not checked.
	Transceivers []Transceiver
	// MarginDB is added to the MinGSNRdB of every mode.
	MarginDB float64
	// Library has the amplifiers, fibres and ROADMs from which the noise of links is worked
	// out. Like the other sealed fields, it comes from package topofile and can only be passed on.
	Library optics.Sealed[optics.Library]
}

// A NodeSpec describes a switch. Only Name is required.
type NodeSpec struct {
	Name    string
	Aliases []string // other names that [Topology.FindNode] accepts

	// RouterID is an IPv4 address that names the node in PCEP. The default is
	// 10.0.0.0 plus the node's position, counted from 1.
	RouterID netip.Addr
	// RouterIDv6 is an IPv6 address that also names the node.
	RouterIDv6 netip.Addr

	Position   *Position
	Converters *Converters
	// Tuning holds the channels on which the node's transceivers can send and
	// receive. Nil means all. Light that passes through is not affected.
	Tuning *wavelength.Set
	// BannedTurns lists the ways through the node that its ROADM cannot switch.
	BannedTurns []Turn
	// Regenerators is the size of its pool, or [Unlimited]. One regenerator receives one
	// lightpath's signal, in one direction, and sends it afresh.
	Regenerators int
	// AddDrop lists its add/drop groups, of which a lightpath that starts or ends here takes one. With none, there is no such limit.
	AddDrop []GroupSpec
	// Down takes it out of service for as long as this topology stands.
	Down bool
	// ROADM has its settings, where they are not the library's defaults.
	ROADM optics.Sealed[optics.ROADM]
}

// A Position is a place on Earth, in degrees.
type Position struct{ Lat, Lon float64 }

// Converters is a node's pool of wavelength converters. One converter moves one
// signal, in one direction, to another channel.
type Converters struct {
	Count *int // nil means unlimited
	Range *int // the largest move, in channels; nil means any
}

// A Turn is a way through a node: in on the link named From, out on the link
// named To. The opposite way is another turn.
type Turn struct{ From, To string }

// A LinkSpec describes a fibre pair, or one fibre if OneWay is set. Only From
// and To are required.
type LinkSpec struct {
	// Name names both directions. The default is "From-To", followed by "#2",
	// "#3" and so on where that is taken.
	Name     string
	From, To string
	OneWay   bool

	KM        *float64
	KMReverse *float64 // where the way back differs
	TEMetric  *uint32  // the default is the length rounded up, else 1
	IGPMetric *uint32  // the default is 1
	LatencyUS *float64 // in microseconds; the default is 5 for each km
	// Down takes both directions out of service for as long as this topology stands.
	Down bool

	// FromInterface and ToInterface are unnumbered interface ids. Zero takes
	// the lowest id that is free on the node.
	FromInterface, ToInterface uint32
	// FromAddress and ToAddress make the link numbered: both or neither.
	FromAddress, ToAddress netip.Addr

	SRLGs       []uint32
	AdminGroups uint32 // a bit for each group

	Barred          wavelength.Set // channels that neither direction carries
	Occupied        wavelength.Set // in use from From to To by something else
	OccupiedReverse wavelength.Set

	// GSNRdB is the generalized signal-to-noise ratio of this link alone, in 0.1 nm. It goes before any model.
	GSNRdB        *float64
	GSNRdBReverse *float64 // where the way back differs
	// Line and LineReverse have the fibres and amplifiers of each direction. Without them a link is designed from its length.
	Line, LineReverse optics.Sealed[optics.Line]
}
