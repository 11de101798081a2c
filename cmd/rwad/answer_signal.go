package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/rwad/rwad/internal/traffic"
)

// addSignal adds the width of a slot, the mode and the segments, where there are any.
func addSignal(r *report, s traffic.Signal) {
	r.fact("from group", s.FromGroup)
	r.fact("to group", s.ToGroup)
	if s.GHz != 0 {
		r.fact("slot", decimal(s.GHz)+" GHz")
	}
	if s.TransceiverMode != "" {
		mode := fmt.Sprintf("%s of %s, %s", s.TransceiverMode, s.Transceiver, counted(int(s.Carriers), "carrier"))
		if s.CarrierGHz != 0 {
			mode += " of " + decimal(s.CarrierGHz) + " GHz"
		}
		r.fact("mode", mode)
	}
	for _, segment := range s.Segments {
		r.fact("segment", segmentText(segment))
	}
}

func segmentText(s traffic.Segment) string {
	text := s.From + " > " + s.To
	if s.KM != nil {
		text += ", " + decimal(math.Round(*s.KM*1000)/1000) + " km"
	}
	if s.GSNRdB == nil || s.RequiredDB == nil {
		return text
	}
	text += fmt.Sprintf(": GSNR %.2f dB, needs %.2f", *s.GSNRdB, *s.RequiredDB)
	if s.PenaltyDB != nil && *s.PenaltyDB != 0 {
		text += fmt.Sprintf(" and %.2f for penalties", *s.PenaltyDB)
	}
	switch {
	case s.MarginDB == nil:
		return text + ", but its dispersion, PMD or PDL is more than the mode can take"
	case *s.MarginDB < 0:
		return text + fmt.Sprintf(", short by %.2f", -*s.MarginDB)
	}
	return text + fmt.Sprintf(", margin %.2f", *s.MarginDB)
}

// marginText gives the least margin of some segments, if they have margins.
func marginText(segments []traffic.Segment) string {
	var least *float64
	for _, s := range segments {
		if s.MarginDB == nil {
			return ""
		}
		if least == nil || *s.MarginDB < *least {
			least = s.MarginDB
		}
	}
	return figureText(least)
}

// addNearestMiss adds the route and mode that come nearest, if the answer has them.
func (a answer) addNearestMiss(r *report) {
	if len(a.NearestMiss) == 0 {
		return
	}
	nodes := []string{a.NearestMiss[0].From}
	for _, hop := range a.NearestMiss {
		nodes = append(nodes, hop.To)
	}
	r.linef("")
	r.linef("Nearest miss: %s", strings.Join(nodes, " > "))
	addSignal(r, a.Signal)
	addElements(r, a.Segments)
}

// addElements adds a table for each segment that lists what its signal passes.
func addElements(r *report, segments []traffic.Segment) {
	for _, segment := range segments {
		if len(segment.Elements) == 0 {
			continue
		}
		rows := make([][]string, len(segment.Elements))
		for i, e := range segment.Elements {
			gain, design := "", ""
			if e.GainDB != 0 {
				gain = fmt.Sprintf("%+.2f", e.GainDB)
			}
			if e.Added {
				design = "added"
			}
			rows[i] = []string{
				e.UID, e.Type, e.Variety, fmt.Sprintf("%.1f", e.KM), gain, figureText(e.NoiseFigureDB), figureText(e.PowerDBm), figureText(e.GSNRdB), design,
			}
		}
		r.linef("")
		r.linef("From %s to %s:", segment.From, segment.To)
		r.filledColumns([]string{"UID", "TYPE", "VARIETY", "KM", "GAIN dB", "NF dB", "POWER dBm", "GSNR dB", "DESIGN"}, rows)
	}
}

func figureText(x *float64) string {
	if x == nil {
		return ""
	}
	return fmt.Sprintf("%.2f", *x)
}
