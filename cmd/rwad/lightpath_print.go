package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/traffic"
)

// A lightpathEntry is a lightpath as every command prints it. Its JSON form is a promise.
type lightpathEntry struct {
	ID        string            `json:"id"`
	Condition string            `json:"condition"`
	Problem   string            `json:"problem,omitzero"`
	Pinned    bool              `json:"pinned,omitzero"`
	Labels    map[string]string `json:"labels,omitempty"`
	Owner     string            `json:"owner,omitzero"`
	Created   time.Time         `json:"created,omitzero"`
	HeldUntil time.Time         `json:"held_until,omitzero"`
	Peer      string            `json:"peer,omitzero"`
	Name      string            `json:"name,omitzero"`
	Stale     bool              `json:"stale,omitzero"`
	Cost      *float64          `json:"cost,omitzero"`
	Metric    string            `json:"metric,omitzero"`
	Unavoided bool              `json:"unavoided,omitzero"`
	Unproved  bool              `json:"unproved,omitzero"`
	traffic.Signal
	Hops         []answerHop      `json:"hops"`
	Protection   *protectionEntry `json:"protection,omitzero"`
	Backup       *legEntry        `json:"backup,omitzero"`
	Next         *legEntry        `json:"next,omitzero"`
	NextIsBackup bool             `json:"next_is_backup,omitzero"`
	Hit          []string         `json:"hit,omitzero"`
}

// newLightpathEntry returns nil for an absent lightpath.
func newLightpathEntry(m *rwav1.Lightpath) *lightpathEntry {
	if m == nil {
		return nil
	}
	e := &lightpathEntry{
		ID: m.GetId(), Condition: enumWord(m.GetCondition()), Problem: m.GetProblem(), Labels: m.GetLabels(), Owner: m.GetOwner(),
		Peer: m.GetReport().GetPeer(), Name: m.GetReport().GetName(), Unavoided: m.GetPath().GetUnavoided(), Hops: newHops(m.GetPath()),
		Protection: newProtectionEntry(m.GetProtection()), Backup: newLegEntry(m.GetBackup()), Next: newLegEntry(m.GetNext()),
		NextIsBackup: m.GetNextIsBackup(),
		Pinned:       m.GetPinned(), Unproved: m.GetPath().GetUnproved(), Stale: m.GetReport().GetStale(), Signal: traffic.SignalOf(m.GetPath()),
	}
	for _, role := range m.GetHit() {
		e.Hit = append(e.Hit, enumWord(role))
	}
	if m.GetReport() == nil {
		// A server of an earlier release gives only the demand.
		e.Cost, e.Metric = new(m.GetPath().GetCost()), enumWord(cmp.Or(m.GetMetric(), m.GetDemand().GetMetric(), rwav1.Metric_METRIC_TE))
	}
	if m.GetCreated() != nil {
		e.Created = m.GetCreated().AsTime()
	}
	if m.GetHeldUntil() != nil {
		e.HeldUntil = m.GetHeldUntil().AsTime()
	}
	return e
}

func newLightpathEntries(messages []*rwav1.Lightpath) []*lightpathEntry {
	entries := make([]*lightpathEntry, len(messages))
	for i, m := range messages {
		entries[i] = newLightpathEntry(m)
	}
	return entries
}

func (e *lightpathEntry) report() *report {
	r := &report{}
	e.addFacts(r)
	answer{Hops: e.Hops, Unavoided: e.Unavoided, Unproved: e.Unproved}.addHops(r)
	e.addSecond(r)
	return r
}

// addSecond adds its backup and its next path, if it has them.
func (e *lightpathEntry) addSecond(r *report) {
	e.Backup.addTo(r, "Backup")
	if e.NextIsBackup {
		e.Next.addTo(r, "Next backup")
	} else {
		e.Next.addTo(r, "Next path")
	}
}

func (e *lightpathEntry) addFacts(r *report) {
	heading := fmt.Sprintf("Lightpath %s: %s, %s", e.ID, e.Condition, counted(len(e.Hops), "hop"))
	if e.Cost != nil {
		heading += fmt.Sprintf(", cost %s (%s)", decimal(*e.Cost), e.Metric)
	}
	r.linef("%s", heading)
	r.fact("problem", e.Problem)
	addSignal(r, e.Signal)
	if e.Pinned {
		r.fact("pinned", "no plan moves it")
	}
	r.fact("protection", e.Protection.text())
	r.fact("held until", timeText(e.HeldUntil))
	r.fact("labels", e.labelText())
	r.fact("owner", e.Owner)
	r.fact("created", timeText(e.Created))
	r.fact("reported by", e.Peer)
	r.fact("name", e.Name)
	if e.Stale {
		r.fact("stale", "the session that reported it has ended")
	}
}

// note is a word for the table. Only a reserved lightpath can be pinned, and only a reported one stale.
func (e *lightpathEntry) note() string {
	switch {
	case e.Pinned:
		return "pinned"
	case e.Stale:
		return "stale"
	}
	return ""
}

func (e *lightpathEntry) labelText() string {
	var labels []string
	for _, key := range slices.Sorted(maps.Keys(e.Labels)) {
		labels = append(labels, key+"="+e.Labels[key])
	}
	return strings.Join(labels, " ")
}

// routeText lists the nodes, and marks those that regenerate. A reported route may have gaps.
func (e *lightpathEntry) routeText() string {
	var b strings.Builder
	for i, hop := range e.Hops {
		switch {
		case i == 0:
			b.WriteString(hop.From)
		case hop.From != e.Hops[i-1].To:
			b.WriteString(", " + hop.From)
		}
		if hop.Regenerated {
			b.WriteString(" (regenerated)")
		}
		b.WriteString(" > " + hop.To)
	}
	return b.String()
}

// channelTexts lists the channels there and back, each once until it is converted.
func (e *lightpathEntry) channelTexts() (there, back string) {
	var forward, reverse []string
	for _, hop := range e.Hops {
		forward = append(forward, slotText(hop.Channel, hop.Slices, hop.THz))
		reverse = append(reverse, slotText(hop.ReverseChannel, hop.Slices, hop.ReverseTHz))
	}
	return strings.Join(slices.Compact(forward), " > "), strings.Join(slices.Compact(reverse), " < ")
}

func timeText(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}

// addLightpaths adds a table with a row for each lightpath.
func addLightpaths(r *report, entries []*lightpathEntry) {
	if len(entries) == 0 {
		return
	}
	var rows [][]string
	var hops []answerHop
	for _, e := range entries {
		hops = append(hops, e.Hops...)
		row := func(role string, leg *legEntry) []string {
			path := &lightpathEntry{Hops: leg.Hops}
			there, back := path.channelTexts()
			if slices.Contains(e.Hit, role) {
				role += " (hit)"
			}
			return []string{e.ID, role, leg.Condition, e.note(), path.routeText(), there, back, leg.TransceiverMode, marginText(leg.Segments), timeText(e.HeldUntil), e.labelText(), e.Name}
		}
		switch first := (&legEntry{Condition: e.Condition, Signal: e.Signal, Hops: e.Hops}); {
		case e.NextIsBackup:
			rows = append(rows, row("primary", first), row("backup", e.Backup), row("next", e.Next))
		case e.Backup != nil && e.Next != nil: // the next path follows the one that it replaces
			rows = append(rows, row("primary", first), row("next", e.Next), row("backup", e.Backup))
		case e.Backup != nil:
			rows = append(rows, row("primary", first), row("backup", e.Backup))
		case e.Next != nil:
			rows = append(rows, row("primary", first), row("next", e.Next))
		default:
			rows = append(rows, row("", first))
		}
	}
	r.linef("")
	heading := spectrumHeading(hops)
	r.filledColumns([]string{"ID", "PATH", "CONDITION", "NOTE", "ROUTE", heading, heading + " BACK", "MODE", "MARGIN dB", "HELD UNTIL", "LABELS", "NAME"}, rows)
}

// A lightpathList is what "rwad lightpath list" prints.
type lightpathList struct {
	Lightpaths []*lightpathEntry `json:"lightpaths"`
	Revision   uint64            `json:"revision"`
}

func (l lightpathList) report() *report {
	r := &report{}
	r.linef("%s at revision %d", counted(len(l.Lightpaths), "lightpath"), l.Revision)
	addLightpaths(r, l.Lightpaths)
	return r
}
