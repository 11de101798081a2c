// Package plant applies the model of package optics to a topology. It designs each link
// once, and then tells for a transceiver's mode what each link and node does to the signal.
package plant

import (
	"fmt"
	"slices"
	"sync"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// maxStages bounds the elements that are designed for a network. Links that have only a length count once for each length.
const maxStages = 2_000_000

// A Plant is a network's line system, as designed. Any number of goroutines may use it.
type Plant struct {
	topology *topology.Topology
	// system designs the links when it is first called. It returns nil if there is no library.
	system func() (*system, error)
}

// A system is the design of every node and link.
type system struct {
	topology       *topology.Topology
	designer       *optics.Designer
	transmitterDBm float64
	sites          []optics.Site
	links          []link
}

// A link has a design or a fault, or neither if nothing is known of it.
type link struct {
	line   *optics.Line   // nil if it has only a length
	design *optics.Design // shared among links that are alike, so its names may be another's
	fault  error
}

// New returns the plant of a network. Its links are designed when that is first needed.
func New(t *topology.Topology) *Plant {
	return &Plant{topology: t, system: sync.OnceValues(func() (*system, error) { return newSystem(t) })}
}

func hasCarriers(t *topology.Topology) bool {
	return slices.ContainsFunc(t.Transceivers(), func(transceiver topology.Transceiver) bool {
		return slices.ContainsFunc(transceiver.Modes, func(mode topology.Mode) bool { return optics.Open(mode.Carrier) != nil })
	})
}

func newSystem(t *topology.Topology) (*system, error) {
	if !hasCarriers(t) {
		return nil, nil
	}
	spec := t.Spec()
	library := optics.Open(spec.Library)
	if library == nil {
		return nil, nil
	}
	designer, err := optics.NewDesigner(library)
	if err != nil {
		return nil, fmt.Errorf("the library cannot be used: %w", err)
	}
	s := &system{
		topology: t, designer: designer, transmitterDBm: library.Reference.TransmitterDBm(),
		sites: make([]optics.Site, len(spec.Nodes)), links: make([]link, 0, len(t.Links())),
	}
	for i := range spec.Nodes {
		s.sites[i] = designer.Site(spec.Nodes[i].Name, optics.Open(spec.Nodes[i].ROADM))
	}
	for i := range spec.Links {
		s.links = append(s.links, link{line: optics.Open(spec.Links[i].Line)})
		if !spec.Links[i].OneWay {
			s.links = append(s.links, link{line: optics.Open(spec.Links[i].LineReverse)})
		}
	}
	// Choosing an amplifier takes longer in a large library.
	const usualTypes = 32
	if err := s.designLinks(spec.Nodes, maxStages*usualTypes/max(len(library.Amplifiers), usualTypes)); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *system) designLinks(nodes []topology.NodeSpec, limit int) error {
	var catalogue optics.Catalogue
	byLength, stages := map[float64]*optics.Design{}, 0
	for i := range s.links {
		l, ends := &s.links[i], s.topology.Link(topology.LinkID(i))
		if l.line == nil && !ends.HasKM {
			continue
		}
		isPlain := l.line == nil && optics.Open(nodes[ends.From].ROADM) == nil && optics.Open(nodes[ends.To].ROADM) == nil
		if known := byLength[ends.KM]; isPlain && known != nil {
			l.design = known
			continue
		}
		l.design, l.fault = s.design(ends)
		if l.fault != nil {
			stages += s.designer.Spans(s.lineOf(ends)) // they may have been laid out before the fault was met
		} else {
			stages += len(l.design.Stages)
		}
		switch {
		case stages > limit:
			return fmt.Errorf("the links have more than the limit of %d fibres and amplifiers", limit)
		case l.fault != nil:
		case isPlain:
			byLength[ends.KM] = l.design
		default:
			l.design = catalogue.Intern(l.design)
		}
	}
	return nil
}

// design designs a link that has a line or a length, with its own names.
func (s *system) design(l *topology.Link) (*optics.Design, error) {
	return s.designer.Design(s.lineOf(l), &s.sites[l.From], &s.sites[l.To])
}

func (s *system) lineOf(l *topology.Link) *optics.Line {
	if line := s.links[l.ID].line; line != nil {
		return line
	}
	return s.designer.PlainLine(l.Name, l.KM)
}

// modelled returns the design from which a link's noise is worked out, or nil.
func (s *system) modelled(id topology.LinkID) *optics.Design {
	if s.topology.Link(id).HasGSNR {
		return nil
	}
	return s.links[id].design
}

// Warnings says what the design assumed, and what it could not model.
func (p *Plant) Warnings() (warnings []string) {
	s, err := p.system()
	if err != nil {
		return []string{err.Error()}
	}
	if s == nil {
		return nil
	}
	var faulty, weak []string
	var firstFault error
	inputs := s.newInputs(func(node topology.NodeID, way optics.Way) float64 { return s.sites[node].MostLossDB(way) })
	for i := range s.links {
		if design := s.modelled(topology.LinkID(i)); design != nil {
			inputs.arrive(p.topology.Link(topology.LinkID(i)), design.EndDBm)
		}
	}
	for i, l := range s.links {
		ends := p.topology.Link(topology.LinkID(i))
		switch {
		case ends.HasGSNR:
		case l.fault != nil:
			faulty = append(faulty, ends.Name)
			if firstFault == nil {
				firstFault = l.fault
			}
		case l.design != nil && inputs.weakest(ends) < l.design.StartDBm-negligibleDB:
			weak = append(weak, ends.Name)
		}
	}
	if len(faulty) > 0 {
		warnings = append(warnings, fmt.Sprintf("a request whose reach depends on these links is refused: %s; for one, %v", suggest.List(slices.Compact(faulty)), firstFault))
	}
	if len(weak) > 0 {
		warnings = append(warnings, "a ROADM cannot amplify, so these links start at its weakest input, which is below their target: "+suggest.List(slices.Compact(weak)))
	}
	return warnings
}

// OutOfBand returns the channels that some amplifier of a link does not carry.
func (p *Plant) OutOfBand(id topology.LinkID) wavelength.Set {
	s, _ := p.system() // its error is that of every signal
	if s == nil {
		return wavelength.Set{}
	}
	l := &s.links[id]
	if amplifiersAreGuessed := l.line == nil && p.topology.Link(id).HasGSNR; l.design == nil || amplifiersAreGuessed {
		return wavelength.Set{}
	}
	grid := p.topology.Grid()
	isCarried := func(channel int) bool {
		span := grid.Span(channel, 1)
		return l.design.Band.Holds(optics.Band{Low: float64(span.LowMHz) * 1e6, High: float64(span.HighMHz) * 1e6})
	}
	first, last := 0, grid.Channels()-1
	for first <= last && !isCarried(first) {
		first++
	}
	for first <= last && !isCarried(last) {
		last--
	}
	if first == 0 && last == grid.Channels()-1 {
		return wavelength.Set{}
	}
	return grid.All().Without(wavelength.Range(first, last))
}
