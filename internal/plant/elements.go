package plant

import (
	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/topology"
)

// An Element is one piece of equipment on a segment, and the signal as it leaves there.
// Package rwa has the same type in public, and describes the fields.
type Element struct {
	UID, Type, Variety string
	Added              bool
	KM                 float64
	GainDB             float64
	NoiseFigureDB      *float64
	PowerDBm           *float64
	GSNRdB             *float64
}

var typeNames = map[string]string{optics.TypeFibre: "fibre", optics.TypeAmplifier: "amplifier", optics.TypeSplice: "splice"}

// Elements follows the signal along the links of one segment, from the transmitter to the receiver.
func (s *Signal) Elements(links []topology.LinkID) []Element {
	if len(links) == 0 {
		return nil
	}
	w := walk{Signal: s}
	if m := s.model; m != nil {
		w.load, _ = optics.NewLoad(m.carrier, m.tuning, m.spacing) // it was made once before
		w.sum.Added, w.dBm = m.transmitterNoise(), new(m.transmitterDBm)
	}
	w.note(Element{UID: s.topology.Node(s.topology.Link(links[0]).From).Name, Type: "transceiver", Variety: s.sender})
	for i, id := range links {
		l := s.topology.Link(id)
		if i == 0 {
			w.sum = s.Add[l.From]
		} else {
			w.sum.Add(&s.Express[l.From])
		}
		w.cross(l)
	}
	end := s.topology.Link(links[len(links)-1]).To
	w.sum.Add(&s.Drop[end])
	w.passROADM(end, nil)
	w.note(Element{UID: s.topology.Node(end).Name, Type: "transceiver", Variety: s.sender})
	return w.elements
}

// A walk is the signal part of the way along a segment.
type walk struct {
	*Signal
	load     *optics.Load
	sum      Impairments
	km       float64
	dBm      *float64 // nil if it is not known
	elements []Element
}

// note lists an element, with the signal as it is.
func (w *walk) note(e Element) {
	e.KM, e.PowerDBm = w.km, w.dBm
	if noise := w.NoiseOf(&w.sum); noise > 0 {
		e.GSNRdB = new(Decibels(noise))
	}
	w.elements = append(w.elements, e)
}

// passROADM lists a node that sends out so much power, which may not be known.
func (w *walk) passROADM(node topology.NodeID, dBm *float64) {
	e := Element{UID: w.topology.Node(node).Name, Type: "roadm"}
	if w.model != nil {
		e.Variety = w.model.sites[node].Variety
	}
	if dBm != nil && w.dBm != nil {
		e.GainDB = *dBm - *w.dBm
	}
	w.dBm = dBm
	w.note(e)
}

// cross lists the ROADM at which a link starts, and then the link.
func (w *walk) cross(l *topology.Link) {
	if w.model == nil || w.model.modelled(l.ID) == nil {
		w.passROADM(l.From, nil)
		w.sum.Add(&w.Links[l.ID])
		if l.HasKM {
			w.km += l.KM
		}
		w.note(Element{UID: l.Name, Type: "link"})
		return
	}
	start, before := w.model.startDBm[l.ID], w.sum
	w.passROADM(l.From, &start)
	design, _ := w.model.design(l) // again, for this link's own names
	w.load.Send(design, start, func(stage *optics.Stage, reading optics.Reading) {
		w.sum.Noise, w.km, w.dBm = before.Noise+reading.Noise, w.km+stage.KM(), &reading.MeanDBm
		w.note(Element{
			UID: stage.UID, Type: typeNames[stage.Type], Variety: stage.Variety, Added: stage.Added,
			GainDB: reading.GainDB, NoiseFigureDB: reading.NoiseFigureDB,
		})
	})
	w.sum = before
	w.sum.Add(&w.Links[l.ID])
}

// Fault says what keeps the figures of a segment from being known: the first element
// on it that is not modelled. Such an element counts as flawless in the tables.
func (s *Signal) Fault(links []topology.LinkID) error {
	m := s.model
	if m == nil || !m.hasFaults || len(links) == 0 {
		return nil
	}
	way := optics.Add
	for _, id := range links {
		l := s.topology.Link(id)
		if _, fault := m.pass(l.From, way); fault != nil {
			return fault
		}
		if fault := m.links[id].fault; fault != nil && !l.HasGSNR {
			return fault
		}
		way = optics.Express
	}
	_, fault := m.pass(s.topology.Link(links[len(links)-1]).To, optics.Drop)
	return fault
}
