package plant

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
)

// maxCost bounds the work for one mode, by [optics.Load.Cost].
const maxCost = 2e10

// A model is what a signal keeps of how it was worked out.
type model struct {
	*system
	carrier   *optics.Carrier
	tuning    optics.Band
	spacing   float64
	startDBm  []float64 // by link
	hasFaults bool
}

// Signal works out a mode that has a MinGSNRdB, with carriers so far apart. That takes a
// while, so callers keep the answer. The error says which figures are missing.
func (p *Plant) Signal(transceiver *topology.Transceiver, mode *topology.Mode, spacingGHz float64) (*Signal, error) {
	t := p.topology
	none := make([]Impairments, len(t.Nodes()))
	s := &Signal{
		topology: t, sender: transceiver.Name, RequiredDB: *mode.MinGSNRdB + t.MarginDB(),
		Links: make([]Impairments, len(t.Links())), Add: none, Express: none, Drop: none,
	}
	for i := range t.Links() {
		if l := &t.Links()[i]; l.HasGSNR {
			s.Links[i].Added = math.Pow(10, -l.GSNRdB/10)
		}
	}
	carrier := optics.Open(mode.Carrier)
	if carrier == nil {
		if missing := namesOf(t, func(l *topology.Link) bool { return !l.HasGSNR }); missing != "" {
			return nil, fmt.Errorf("the min_gsnr_db of mode %q needs the gsnr_db of every link, and there is none for %s", mode.Name, missing)
		}
		return s, nil
	}

	system, err := p.system()
	if err != nil {
		return nil, err
	}
	if system == nil {
		return nil, fmt.Errorf("the carrier of mode %q needs a library", mode.Name)
	}
	s.Bandwidth, s.Penalties = 12.5e9/carrier.BaudRate, penaltiesOf(carrier)
	s.model = &model{system: system, carrier: carrier, tuning: tuningOf(t, transceiver), spacing: spacingGHz * 1e9}
	if err := s.checkFigures(mode); err != nil {
		return nil, err
	}
	s.fillNodes()
	if err := s.fillLinks(); err != nil {
		return nil, fmt.Errorf("mode %q: %w", mode.Name, err)
	}
	return s, nil
}

// namesOf lists the links that meet a test, or returns "".
func namesOf(t *topology.Topology, test func(*topology.Link) bool) string {
	var names []string
	for i := range t.Links() {
		if l := &t.Links()[i]; test(l) {
			names = append(names, l.Name)
		}
	}
	return suggest.List(slices.Compact(names))
}

func (s *Signal) checkFigures(mode *topology.Mode) error {
	links := s.model.links
	isUnknown := func(l *topology.Link) bool { return !l.HasGSNR && !l.HasKM && links[l.ID].line == nil }
	if missing := namesOf(s.topology, isUnknown); missing != "" {
		return fmt.Errorf("the min_gsnr_db of mode %q needs the km or the gsnr_db of every link, and there is neither for %s", mode.Name, missing)
	}
	hasOnlyGSNR := func(l *topology.Link) bool { return l.HasGSNR && links[l.ID].design == nil }
	if missing := namesOf(s.topology, hasOnlyGSNR); missing != "" && len(s.model.carrier.Penalties) > 0 {
		return fmt.Errorf("the penalties of mode %q need the dispersion of every link, and there is no km, or no line that is modelled, for %s", mode.Name, missing)
	}
	return nil
}

// tuningOf returns a transceiver's range, which is the grid's band unless it has its own.
func tuningOf(t *topology.Topology, transceiver *topology.Transceiver) optics.Band {
	if transceiver.HighTHz != 0 {
		return optics.Band{Low: transceiver.LowTHz * 1e12, High: transceiver.HighTHz * 1e12}
	}
	grid := t.Grid()
	return optics.Band{Low: float64(grid.Span(0, 1).LowMHz) * 1e6, High: float64(grid.Span(grid.Channels()-1, 1).HighMHz) * 1e6}
}

func penaltiesOf(carrier *optics.Carrier) (curves [Distortions][]Point) {
	for _, penalty := range carrier.Penalties {
		for kind, at := range [Distortions]*float64{CD: penalty.CD, PMD: penalty.PMD, PDL: penalty.PDL} {
			if at != nil {
				curves[kind] = append(curves[kind], Point{At: *at, PenaltyDB: penalty.DB})
			}
		}
	}
	for kind, points := range curves {
		slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.At, b.At) })
		if len(points) > 0 && points[0].At > 0 {
			curves[kind] = slices.Insert(points, 0, Point{})
		}
	}
	return curves
}

func distortionOf(d optics.Distortion) [Distortions]float64 {
	return [Distortions]float64{CD: d.CD, PMD: d.PMDSquared, PDL: d.PDLSquared}
}

// pass returns what a way through a node does to the load, or its fault and a flawless passage.
func (m *model) pass(node topology.NodeID, way optics.Way) (optics.Passage, error) {
	centres := optics.Band{Low: m.tuning.Low + m.spacing/2, High: m.tuning.High - m.spacing/2}
	return m.sites[node].Pass(way, centres)
}

func (m *model) transmitterNoise() float64 {
	if m.carrier.TxOSNR == nil {
		return 0
	}
	return optics.Linear(-*m.carrier.TxOSNR)
}

func (s *Signal) fillNodes() {
	m := s.model
	tableOf := func(way optics.Way, noise float64) []Impairments {
		table := make([]Impairments, len(m.sites))
		for node := range table {
			passage, fault := m.pass(topology.NodeID(node), way)
			table[node] = Impairments{Added: noise + passage.Noise, Distortion: distortionOf(passage.Distortion)}
			m.hasFaults = m.hasFaults || fault != nil
		}
		return table
	}
	s.Add, s.Express, s.Drop = tableOf(optics.Add, m.transmitterNoise()), tableOf(optics.Express, 0), tableOf(optics.Drop, 0)
}

func (s *Signal) fillLinks() error {
	m := s.model
	readings, err := m.sendLoad()
	if err != nil {
		return err
	}
	s.Amplifiers = make([]float64, len(m.links))
	for i, l := range m.links {
		if l.design != nil {
			s.Links[i].Distortion = distortionOf(l.design.Distortion)
		}
		if s.topology.Link(topology.LinkID(i)).HasGSNR {
			s.Amplifiers[i] = math.NaN()
			continue
		}
		s.Links[i].Noise, s.Amplifiers[i] = readings[i].Noise, readings[i].Emission
		m.hasFaults = m.hasFaults || l.fault != nil
	}
	return nil
}

// sendLoad returns the reading at the end of each modelled link, and sets the power at its start.
//
// The first round sends every link at its target. A link that then turns out to have a weaker input is sent
// again from that. This may weaken the next link in turn, for as many rounds as a route can have links.
func (m *model) sendLoad() ([]optics.Reading, error) {
	load, err := optics.NewLoad(m.carrier, m.tuning, m.spacing)
	if err != nil {
		return nil, err
	}
	type launch struct {
		design *optics.Design
		dBm    float64
	}
	const darkDBm = -100 // below which it no longer matters how weak a signal is
	known, readings, cost := map[launch]optics.Reading{}, make([]optics.Reading, len(m.links)), 0.0
	inputs := m.newInputs(func(node topology.NodeID, way optics.Way) float64 {
		passage, _ := m.pass(node, way) // a fault is reported where a route meets it
		return passage.LossDB
	})
	m.startDBm = slices.Repeat([]float64{math.Inf(1)}, len(m.links))
	for range len(m.sites) - 1 {
		var changed []topology.LinkID
		for i := range m.links {
			id := topology.LinkID(i)
			design := m.modelled(id)
			if design == nil {
				continue
			}
			start := max(min(load.TargetDBm(design), inputs.weakest(m.topology.Link(id))), darkDBm)
			if start >= m.startDBm[i]-negligibleDB {
				continue
			}
			key := launch{design: design, dBm: start}
			if _, isKnown := known[key]; !isKnown {
				cost += load.Cost(design)
				if cost > maxCost {
					return nil, errTooMuchWork
				}
				known[key] = load.Send(design, start, nil)
			}
			m.startDBm[i], readings[i], changed = start, known[key], append(changed, id)
		}
		if len(changed) == 0 {
			break
		}
		for _, id := range changed {
			inputs.arrive(m.topology.Link(id), readings[id].LeastDBm)
		}
		const costOfLooking = 200
		cost += costOfLooking * float64(len(m.links))
		if cost > maxCost {
			return nil, errTooMuchWork
		}
	}
	return readings, nil
}

var errTooMuchWork = fmt.Errorf("its carriers on all the spans would take more than the limit of %g steps to work out", maxCost)
