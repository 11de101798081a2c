package topology

import (
	"fmt"

	"github.com/rwad/rwad/internal/optics"
)

// MaxModes is the most modes that a network's transceivers may have together.
const MaxModes = 1024

// A Transceiver is a kind of equipment that every node has.
type Transceiver struct {
	Name    string
	Aliases []string // other names that a request may use
	Modes   []Mode
	// LowTHz and HighTHz are the edges of the range in which its slots must lie. If both are 0, that is the whole band.
	LowTHz, HighTHz float64
}

// A Mode is one setting of a transceiver. Its rate and width are those of one carrier.
// Its limits hold for each segment: a stretch of a route between regenerators.
type Mode struct {
	Name    string
	Aliases []string
	Gbps    float64
	GHz     float64
	ReachKM float64 // the longest segment that it can carry; 0 means any
	// MinGSNRdB is the least generalized signal-to-noise ratio that it can receive, in 0.1 nm; nil means any.
	MinGSNRdB *float64
	// Carrier has the baud rate and the other figures that the model of a library needs.
	Carrier optics.Sealed[optics.Carrier]
}

// MarginDB returns what is added to the MinGSNRdB of every mode.
func (t *Topology) MarginDB() float64 { return t.spec.MarginDB }

// Transceivers returns the equipment whose modes a request may choose among.
func (t *Topology) Transceivers() []Transceiver { return t.spec.Transceivers }

func (b *builder) checkTransceivers() {
	names, modes := map[string]bool{}, 0
	for i, transceiver := range b.spec.Transceivers {
		b.enter("transceivers", i)
		b.claimNames("", "transceiver", transceiver.Name, transceiver.Aliases, names)
		if low, high := transceiver.LowTHz, transceiver.HighTHz; (low != 0 || high != 0) && !(100 <= low && low < high && high <= 1000) {
			b.problem("low_thz", "%g to %g is not a range within 100 to 1000 THz", low, high)
		}
		if len(transceiver.Modes) == 0 {
			b.problem("modes", "a transceiver needs at least one mode")
		}
		modes += len(transceiver.Modes)
		if modes > MaxModes {
			b.problem("modes", "the transceivers have more than the limit of %d modes", MaxModes)
			return
		}
		b.checkModes(transceiver.Modes)
	}
}

// claimNames checks a name and its aliases, and adds them to those that are taken.
func (b *builder) claimNames(prefix, kind, name string, aliases []string, taken map[string]bool) {
	field := prefix + "name"
	for _, name := range append([]string{name}, aliases...) {
		b.checkName(field, name)
		if taken[name] {
			b.problem(field, "%q already names another %s", name, kind)
		}
		taken[name], field = true, prefix+"aliases"
	}
}

func (b *builder) checkModes(modes []Mode) {
	names := map[string]bool{}
	for i, mode := range modes {
		field := fmt.Sprintf("modes[%d].", i)
		b.claimNames(field, "mode of this transceiver", mode.Name, mode.Aliases, names)
		b.checkDecibels(field+"min_gsnr_db", mode.MinGSNRdB)
		if !(mode.Gbps > 0 && mode.Gbps <= 1e6) {
			b.problem(field+"gbps", "%g is not a rate above 0 and up to 1000000", mode.Gbps)
		}
		if !(mode.GHz > 0 && mode.GHz <= 1e5) {
			b.problem(field+"ghz", "%g is not a width above 0 and up to 100000", mode.GHz)
		}
		if !(mode.ReachKM >= 0 && mode.ReachKM <= 1e9) {
			b.problem(field+"reach_km", "%g is outside 0 to 1000000000", mode.ReachKM)
		}
	}
}
