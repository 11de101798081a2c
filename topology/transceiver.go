package topology

import "fmt"

// MaxModes is the most modes that a network's transceivers may have together.
const MaxModes = 1024

// A Transceiver is a kind of equipment that every node has.
type Transceiver struct {
	Name  string
	Modes []Mode
}

// A Mode is one setting of a transceiver. Its rate and width are those of one carrier.
type Mode struct {
	Name    string
	Gbps    float64
	GHz     float64
	ReachKM float64 // the longest route that it can carry; 0 means any
}

// Transceivers returns the equipment whose modes a request may choose among.
func (t *Topology) Transceivers() []Transceiver { return t.spec.Transceivers }

func (b *builder) checkTransceivers() {
	names, modes := map[string]bool{}, 0
	for i, transceiver := range b.spec.Transceivers {
		b.enter("transceivers", i)
		b.checkName("name", transceiver.Name)
		if names[transceiver.Name] {
			b.problem("name", "%q already names another transceiver", transceiver.Name)
		}
		names[transceiver.Name] = true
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

func (b *builder) checkModes(modes []Mode) {
	names := map[string]bool{}
	for i, mode := range modes {
		field := fmt.Sprintf("modes[%d].", i)
		b.checkName(field+"name", mode.Name)
		if names[mode.Name] {
			b.problem(field+"name", "%q already names another mode of this transceiver", mode.Name)
		}
		names[mode.Name] = true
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
