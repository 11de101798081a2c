// Package plant applies the model of package optics to a topology. It designs each link
// once, and then tells for a transceiver's mode what each link and node does to the signal.
package plant

import (
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A Plant is a network's line system, as designed. It never changes.
type Plant struct {
	topology *topology.Topology
}

// New designs the links of a network. Without a library there is nothing to design, and it costs nothing.
func New(t *topology.Topology) *Plant { return &Plant{topology: t} }

// Warnings says what the design assumed.
func (p *Plant) Warnings() []string { return nil }

// OutOfBand returns the channels that some amplifier of a link does not carry.
func (p *Plant) OutOfBand(link topology.LinkID) wavelength.Set { return wavelength.Set{} }

// Signal works out a mode that has a MinGSNRdB, with carriers so far apart. That takes a
// while, so callers keep the answer. The error says which figures are missing.
func (p *Plant) Signal(transceiver *topology.Transceiver, mode *topology.Mode, spacingGHz float64) (*Signal, error) {
	t := p.topology
	none := make([]Impairments, len(t.Nodes()))
	s := &Signal{
		topology: t, Links: make([]Impairments, len(t.Links())), Add: none, Express: none, Drop: none,
		RequiredDB: *mode.MinGSNRdB + t.MarginDB(),
	}
	var missing []string
	for i, link := range t.Links() {
		s.Links[i].Added = math.Pow(10, -link.GSNRdB/10)
		if !link.HasGSNR {
			missing = append(missing, link.Name)
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("the min_gsnr_db of mode %q needs the gsnr_db of every link, and there is none for %s", mode.Name, suggest.List(slices.Compact(missing)))
	}
	return s, nil
}
