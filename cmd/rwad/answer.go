package main

import (
	"fmt"
	"slices"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/traffic"
	"github.com/rwad/rwad/wavelength"
)

// An answer is what "rwad route" prints. Its JSON form is a promise.
type answer struct {
	Found     bool     `json:"found"`
	Reason    string   `json:"reason,omitzero"`
	Detail    string   `json:"detail,omitzero"`
	Cost      *float64 `json:"cost,omitzero"`
	Metric    string   `json:"metric,omitzero"`
	Lightable *bool    `json:"lightable,omitzero"`
	Unproved  bool     `json:"unproved,omitzero"`
	Unavoided bool     `json:"unavoided,omitzero"`
	Seed      *uint64  `json:"seed,omitzero"`
	traffic.Signal
	Hops   []answerHop `json:"hops,omitzero"`
	Backup *legEntry   `json:"backup,omitzero"`
	// Alternatives are the best first, which is the answer itself. CutShort says that the budget ended the list.
	Alternatives []answer `json:"alternatives,omitzero"`
	CutShort     bool     `json:"alternatives_cut_short,omitzero"`
	// NearestMiss is the route of the segments of an answer that is out of reach.
	NearestMiss []traffic.Hop `json:"nearest_miss,omitzero"`
}

type answerHop struct {
	traffic.Hop
	Usable        []uint32 `json:"usable,omitzero"`
	ReverseUsable []uint32 `json:"reverse_usable,omitzero"`
}

func newAnswer(demand *rwav1.Demand, out *rwav1.ComputeResponse) answer {
	path := out.GetPath()
	if path == nil {
		return blockedAnswer(out.GetBlocked())
	}
	a := answer{
		Found: true, Cost: &path.Cost, Metric: enumWord(max(demand.GetMetric(), rwav1.Metric_METRIC_TE)),
		Unavoided: path.GetUnavoided(), Unproved: path.GetUnproved(), Seed: out.Seed, Signal: traffic.SignalOf(path),
		Hops: newHops(path), Backup: newLegEntry(&rwav1.Leg{Path: out.GetBackup()}),
	}
	if demand.GetMode() == rwav1.Mode_MODE_ROUTE {
		a.Lightable = &path.Lightable
	}
	for _, other := range out.GetAlternatives() {
		a.Alternatives = append(a.Alternatives, newAnswer(demand, &rwav1.ComputeResponse{Answer: &rwav1.ComputeResponse_Path{Path: other}}))
	}
	a.CutShort = out.GetAlternativesCutShort()
	return a
}

func blockedAnswer(m *rwav1.Blocked) answer {
	a := answer{Reason: enumWord(m.GetReason()), Detail: m.GetDetail(), Signal: traffic.SignalOf(m.GetNearestMiss())}
	for _, hop := range m.GetNearestMiss().GetHops() {
		a.NearestMiss = append(a.NearestMiss, traffic.HopOf(hop))
	}
	return a
}

func newHops(path *rwav1.Path) []answerHop {
	hops := []answerHop{}
	for _, m := range path.GetHops() {
		hops = append(hops, answerHop{Hop: traffic.HopOf(m), Usable: indexes(m.GetUsable()), ReverseUsable: indexes(m.GetReverseUsable())})
	}
	return hops
}

// enumWord turns REASON_NO_ROUTE into no_route.
func enumWord(value fmt.Stringer) string {
	name := strings.ToLower(value.String())
	return name[strings.IndexByte(name, '_')+1:]
}

// indexes returns nil only for an absent set.
func indexes(set *rwav1.ChannelSet) []uint32 {
	if set == nil {
		return nil
	}
	return append([]uint32{}, set.GetIndexes()...)
}

func (a answer) report() *report {
	r := &report{}
	if !a.Found {
		r.linef("Blocked (%s): %s", a.Reason, a.Detail)
		a.addNearestMiss(r)
		return r
	}
	a.addPath(r, "")
	a.Backup.addTo(r, "Backup")
	for i := 1; i < len(a.Alternatives); i++ {
		r.linef("")
		a.Alternatives[i].addPath(r, fmt.Sprintf("Alternative %d: ", i+1))
	}
	if a.CutShort {
		r.linef("")
		r.linef("The search ran out of steps, so there may be more alternatives; --max-steps allows more.")
	}
	return r
}

func (a answer) addPath(r *report, title string) {
	r.linef("%s%s, cost %s (%s)", title, counted(len(a.Hops), "hop"), decimal(*a.Cost), a.Metric)
	addSignal(r, a.Signal)
	a.addHops(r)
	addElements(r, a.Segments)
}

// spectrumHeading names the column that slotText fills.
func spectrumHeading(hops []answerHop) string {
	if slices.ContainsFunc(hops, func(hop answerHop) bool { return hop.Slices != 0 }) {
		return "SLICES"
	}
	return "CHANNEL"
}

// addHops adds the table of hops, and any notes on them.
func (a answer) addHops(r *report) {
	r.linef("")
	rows := make([][]string, len(a.Hops))
	for i, hop := range a.Hops {
		rows[i] = []string{
			hop.Link, hop.From, hop.To, slotText(hop.Channel, hop.Slices, hop.THz), slotText(hop.ReverseChannel, hop.Slices, hop.ReverseTHz),
			setText(hop.Usable), setText(hop.ReverseUsable),
		}
	}
	heading := spectrumHeading(a.Hops)
	r.filledColumns([]string{"LINK", "FROM", "TO", heading, heading + " BACK", "USABLE", "USABLE BACK"}, rows)
	if notes := a.notes(); len(notes) > 0 {
		r.linef("")
		for _, note := range notes {
			r.linef("%s", note)
		}
	}
}

func (a answer) notes() []string {
	var notes []string
	for i := 1; i < len(a.Hops); i++ {
		switch before, hop := a.Hops[i-1], a.Hops[i]; {
		case hop.Regenerated:
			notes = append(notes, fmt.Sprintf("The signal is regenerated at %s.", hop.From))
		case hop.THz != before.THz || hop.ReverseTHz != before.ReverseTHz:
			notes = append(notes, fmt.Sprintf("The wavelength is converted at %s.", hop.From))
		}
	}
	if a.Lightable != nil && !*a.Lightable {
		unit := "channel"
		if a.GHz != 0 {
			unit = "slot"
		}
		cause := "they do not join up"
		if len(a.Segments) > 1 {
			cause += ", or a regenerator that it needs is in use"
		}
		notes = append(notes, fmt.Sprintf("This route cannot be lit: each link has a free %s, but %s.", unit, cause))
	}
	if a.Unavoided {
		notes = append(notes, "This route uses something that it was asked to avoid: there is no other way.")
	}
	if a.Unproved {
		notes = append(notes, "The search reached its limit. This lightpath is valid, but may not be the best.")
	}
	if a.Seed != nil {
		notes = append(notes, fmt.Sprintf("--seed %d repeats this random choice.", *a.Seed))
	}
	return notes
}

// slotText gives a slot's slices and its centre or, with no width, a channel.
func slotText(first *uint32, width uint32, thz float64) string {
	if first == nil || width <= 1 {
		return channelText(first, thz)
	}
	return fmt.Sprintf("%d-%d (%s THz)", *first, *first+width-1, decimal(thz))
}

func channelText(channel *uint32, thz float64) string {
	switch {
	case channel == nil && thz == 0:
		return ""
	case channel == nil:
		return fmt.Sprintf("off the grid (%s THz)", decimal(thz))
	}
	return fmt.Sprintf("%d (%s THz)", *channel, decimal(thz))
}

func setText(indexes []uint32) string {
	if len(indexes) == 0 {
		return ""
	}
	channels := make([]int, len(indexes))
	for i, index := range indexes {
		channels[i] = int(index)
	}
	return wavelength.Of(channels...).String()
}
