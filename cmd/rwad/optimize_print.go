package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/traffic"
)

func newSolution(origins []traffic.Origin, m *rwav1.SetSolution) (*traffic.Solution, error) {
	s := &traffic.Solution{
		Found: m.GetFound(), Optimal: m.GetOptimal(), Placed: int(m.GetPlaced()),
		Objective: strings.ReplaceAll(strings.TrimPrefix(enumWord(m.GetObjective()), "objective_"), "_", "-"),
	}
	for _, origin := range origins {
		s.Wanted += origin.Lightpaths()
	}
	if blocked := m.GetBlocked(); blocked != nil {
		s.Reason, s.Detail = enumWord(blocked.GetReason()), blocked.GetDetail()
	}
	for _, short := range m.GetShortLinks() {
		s.ShortLinks = append(s.ShortLinks, traffic.ShortLink{Link: short.GetLink(), From: short.GetFromNode()})
	}
	if !s.Found {
		return s, nil
	}
	s.Value, s.LowerBound, s.UpperBound = &m.Value, new(min(m.Value, m.Bound)), new(max(m.Value, m.Bound))
	if s.Placed < s.Wanted {
		s.MostPlaced = int(m.GetMostPlaced())
	}
	s.Lightpaths = make([]traffic.Lightpath, len(m.GetResults()))
	for i, result := range m.GetResults() {
		if int(result.GetDemand()) >= len(origins) {
			return nil, errors.New("the server answered a demand that was not made")
		}
		p := &s.Lightpaths[i]
		*p = newLightpath(origins[result.GetDemand()], result)
		if p.Role != traffic.Backup || i == 0 {
			continue
		}
		// The two of a pair ask for the same, so the one with fewer regenerators, or else the cheaper, can be the primary.
		if primary := &s.Lightpaths[i-1]; p.Cost != nil && primary.Cost != nil && isBetter(p, primary) {
			p.Cost, p.Hops, primary.Cost, primary.Hops = primary.Cost, primary.Hops, p.Cost, p.Hops
			p.Signal, primary.Signal = primary.Signal, p.Signal
		}
	}
	s.Equipment = traffic.EquipmentOf(s.Lightpaths)
	return s, nil
}

func isBetter(a, b *traffic.Lightpath) bool {
	return cmp.Or(len(a.Segments)-len(b.Segments), cmp.Compare(*a.Cost, *b.Cost)) < 0
}

func newLightpath(origin traffic.Origin, result *rwav1.SetResult) traffic.Lightpath {
	path := result.GetPath()
	p := traffic.Lightpath{
		ID: origin.ID, Role: origin.Role, From: origin.Request.GetSource(), To: origin.Request.GetDestination(),
		Hops: make([]traffic.Hop, len(path.GetHops())),
	}
	if path == nil {
		p.Reason = enumWord(result.GetBlocked().GetReason())
		return p
	}
	p.Signal = traffic.SignalOf(path)
	p.Cost, p.Metric = &path.Cost, enumWord(max(origin.Request.GetMetric(), rwav1.Metric_METRIC_TE))
	for i, m := range path.GetHops() {
		p.Hops[i] = traffic.HopOf(m)
	}
	if len(p.Hops) > 0 { // the demand may have named add/drop groups
		p.From, p.To = p.Hops[0].From, p.Hops[len(p.Hops)-1].To
	}
	return p
}

// writeSolutionJSON puts each lightpath on one line, which is far quicker than indenting it.
func writeSolutionJSON(w io.Writer, s *traffic.Solution) error {
	var text bytes.Buffer
	head := *s
	head.Lightpaths = nil
	if err := writeJSON(&text, head); err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16) // it keeps its first error for Flush
	fmt.Fprintf(out, "%s,\n  \"lightpaths\": [", bytes.TrimSuffix(text.Bytes(), []byte("\n}\n")))
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	separator := ""
	for i := range s.Lightpaths {
		text.Reset()
		if err := encoder.Encode(&s.Lightpaths[i]); err != nil {
			return err
		}
		line := bytes.TrimSpace(text.Bytes())
		if slices.Max(line) > '~' {
			line = printableJSON(line)
		}
		fmt.Fprintf(out, "%s\n    %s", separator, line)
		separator = ","
	}
	if separator != "" {
		fmt.Fprint(out, "\n  ")
	}
	fmt.Fprint(out, "]\n}\n")
	return out.Flush()
}

// solutionReport puts the summary last, where a long table does not push it out of sight.
func solutionReport(s *traffic.Solution, network *rwav1.Topology) *report {
	r := &report{}
	if !s.Found {
		return addSummary(r, s)
	}
	fibres := map[[2]string]int{}
	for _, link := range network.GetLinks() {
		fibres[[2]string{link.GetFromNode(), link.GetToNode()}]++
	}
	rows := make([][]string, len(s.Lightpaths))
	for i, p := range s.Lightpaths {
		cost, route := "", fmt.Sprintf("%s > %s is not placed (%s)", p.From, p.To, p.Reason)
		if p.Cost != nil {
			cost, route = rounded(*p.Cost), routeOfHops(p, fibres)
		}
		rows[i] = []string{
			strconv.Itoa(i + 1), p.ID, p.Role,
			channelsAlong(p.Hops, func(h traffic.Hop) (*uint32, float64) { return h.Channel, h.THz }),
			channelsAlong(p.Hops, func(h traffic.Hop) (*uint32, float64) { return h.ReverseChannel, h.ReverseTHz }),
			modeText(p.Signal), leastMargin(p.Segments), sitesOf(p.Hops), p.FromGroup, p.ToGroup, cost, route,
		}
	}
	heading := "CHANNEL"
	if s.Flexible {
		heading = "SLICES"
	}
	r.filledColumns([]string{"#", "ID", "ROLE", heading, heading + " BACK", "MODE", "MARGIN", "REGENERATED AT", "FROM GROUP", "TO GROUP", "COST", "ROUTE"}, rows)
	r.linef("")
	return addSummary(addEquipment(r, s.Equipment), s)
}

// leastMargin gives that of the worst segment, if it is known.
func leastMargin(segments []traffic.Segment) string {
	least := math.Inf(1)
	for _, segment := range segments {
		if segment.MarginDB != nil {
			least = min(least, *segment.MarginDB)
		}
	}
	if math.IsInf(least, 1) {
		return ""
	}
	return fmt.Sprintf("%.2f dB", least)
}

func sitesOf(hops []traffic.Hop) string {
	var sites []string
	for _, hop := range hops {
		if hop.Regenerated {
			sites = append(sites, hop.From)
		}
	}
	return strings.Join(sites, ", ")
}

// addEquipment lists what each node needs, if any needs something.
func addEquipment(r *report, equipment []traffic.Equipment) *report {
	if len(equipment) == 0 {
		return r
	}
	var rows [][]string
	var transceivers, regenerators int
	for _, e := range equipment {
		var kinds []string
		for _, t := range e.Transceivers {
			kinds = append(kinds, fmt.Sprintf("%d x %s of %s", t.Count, t.TransceiverMode, t.Transceiver))
			transceivers += t.Count
		}
		regenerators += e.Regenerators
		rows = append(rows, []string{e.Node, strconv.Itoa(e.Regenerators), strings.Join(kinds, ", ")})
	}
	r.filledColumns([]string{"NODE", "REGENERATORS", "TRANSCEIVERS"}, rows)
	r.linef("")
	r.linef("Needs %s and %s.", counted(transceivers, "transceiver"), counted(regenerators, "regenerator"))
	return r
}

// modeText gives the carriers and the mode, if there is one.
func modeText(s traffic.Signal) string {
	if s.TransceiverMode == "" {
		return ""
	}
	return fmt.Sprintf("%d x %s of %s", s.Carriers, s.TransceiverMode, s.Transceiver)
}

// routeOfHops lists the nodes, and the link too where two nodes have more than one.
func routeOfHops(p traffic.Lightpath, fibres map[[2]string]int) string {
	parts := []string{p.From}
	for _, hop := range p.Hops {
		if fibres[[2]string{hop.From, hop.To}] > 1 {
			parts = append(parts, fmt.Sprintf("%s (by %s)", hop.To, hop.Link))
		} else {
			parts = append(parts, hop.To)
		}
	}
	return strings.Join(parts, " > ")
}

// channelsAlong gives the first channel or slot, and each node at which it changes.
func channelsAlong(hops []traffic.Hop, of func(traffic.Hop) (*uint32, float64)) string {
	var parts []string
	var last float64
	for i, hop := range hops {
		channel, thz := of(hop)
		if i == 0 {
			parts = append(parts, slotText(channel, hop.Slices, thz))
		} else if thz != last {
			parts = append(parts, slotText(channel, hop.Slices, thz)+" from "+hop.From)
		}
		last = thz
	}
	return strings.Join(parts, ", ")
}

func addSummary(r *report, s *traffic.Solution) *report {
	why := "(" + s.Reason + ")."
	if s.Detail != "" {
		why = "(" + s.Reason + "): " + s.Detail
	}
	switch {
	case !s.Found:
		r.linef("Blocked %s", why)
	case s.Placed < s.Wanted:
		r.linef("Placed %d of %s, with %s.", s.Placed, counted(s.Wanted, "lightpath"), quality(s))
		if 0 < s.MostPlaced && s.MostPlaced < s.Wanted {
			r.linef("No layout places more than %d.", s.MostPlaced)
		}
		r.linef("The rest are blocked %s", why)
	default:
		r.linef("Placed %s, with %s.", counted(s.Placed, "lightpath"), quality(s))
	}
	if s.Reason == "search_limit" {
		r.linef("The search stopped before it could tell whether all fit; a longer one may.")
	}
	return r
}

func quality(s *traffic.Solution) string {
	value := s.Objective + " = " + rounded(*s.Value)
	switch {
	case s.Optimal:
		return value + ", which is optimal"
	case s.Placed < s.Wanted: // the bound then takes each lightpath by itself, and says little
		return value + ", which is not proved to be the best"
	case s.Objective == "residual":
		return value + "; more than " + rounded(*s.UpperBound) + " is impossible"
	}
	return value + "; less than " + rounded(*s.LowerBound) + " is impossible"
}

func rounded(x float64) string { return decimal(math.Round(x*1e4) / 1e4) }
