// Package gnpy reads GNPy's networks and equipment libraries, and keeps their equipment in rwad's own files.
//
// A network lists equipment, and the connections from each piece to the next. A line is
// the chain of fibres and amplifiers that light follows from one ROADM or transceiver to
// another. GNPy's spreadsheets are read by package workbook.
package gnpy

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// A role is what a GNPy element means for routing.
type role int

const (
	inline role = iota // passes light on, and has no length
	fibre
	roadm
	transceiver
)

var roles = map[string]role{
	"Roadm": roadm, "Transceiver": transceiver, "Fiber": fibre, "RamanFiber": fibre,
	"Edfa": inline, "Multiband_amplifier": inline, "Fused": inline,
}

// An element is a piece of equipment in a GNPy network.
type element struct {
	uid      string
	line     int
	role     role
	km       *float64 // of a fibre
	position *topology.Position
	source   draft.Field

	previous, next *element // of an element that is part of a line
	used           bool     // it is part of a link, or of a transceiver's connection
	site           *element // of a transceiver: its ROADM
	ambiguous      bool     // a transceiver that reaches several ROADMs

	addFault, dropFault string // of a ROADM: see [optics.ROADM]
}

func (e *element) endsLine() bool { return e.role == roadm || e.role == transceiver }

type connection struct {
	from, to *element
	line     int
}

// networkOf returns the mapping that holds a GNPy network, or nil.
func networkOf(s *document.Source) *document.Value {
	root := cmp.Or(s.JSON.Get("gnpy-network-topology:topology"), s.JSON.Get("gnpy-api:api", "gnpy-network-topology:topology"), s.JSON)
	if elements := root.Get("elements"); elements == nil || elements.Kind != document.List || root.Get("nodes") != nil {
		return nil
	}
	return root
}

// Matches reports whether the file is JSON with GNPy's list of elements.
func Matches(s *document.Source) bool { return networkOf(s) != nil }

// Read reads GNPy's network JSON, plain or wrapped as YANG data. The ROADMs
// become nodes, and each chain of elements between two becomes a link.
func Read(d *draft.Draft, src *document.Source) {
	root := d.Field("the file", networkOf(src))
	d.Spec.Name = root.Get("network_name").Text()
	elements, byUID := readElements(root.Get("elements"))
	starts := readConnections(root.Get("connections"), elements, byUID)
	if !slices.ContainsFunc(elements, (*element).endsLine) {
		d.GiveUp(0, "the network has no Roadm or Transceiver")
		return
	}
	if !slices.ContainsFunc(elements, func(e *element) bool { return e.role == roadm }) {
		d.Warn("the network has no ROADM, so its transceivers are the nodes")
		for _, e := range elements {
			if e.role == transceiver {
				e.role = roadm
			}
		}
	}
	for _, start := range starts {
		followLine(d, start)
	}
	addNodes(d, elements)
	d.Adapt(draft.Directed)
}

func readElements(entries draft.Field) (elements []*element, byUID map[string]*element) {
	byUID = map[string]*element{}
	for f := range entries.Items {
		if !f.Is(document.Mapping) {
			continue
		}
		e := readElement(f)
		switch other := byUID[e.uid]; {
		case e.uid == "":
			f.Draft.Mistake(e.line, "an element needs a uid")
		case other != nil:
			f.Get("uid").Refuse("%.256q already names the element on line %d", e.uid, other.line)
		default:
			elements, byUID[e.uid] = append(elements, e), e
		}
	}
	return elements, byUID
}

func readElement(f draft.Field) *element {
	e := &element{uid: f.Get("uid").Text(), line: f.Value.Line(), source: f}
	typeName := withoutModule(f.Get("type").Text())
	var known bool
	e.role, known = roles[typeName]
	if !known {
		types := slices.Sorted(maps.Keys(roles))
		f.Draft.Mistake(cmp.Or(f.Value.Get("type"), f.Value).Line(), "%v", f.Draft.Unknown("element type", typeName, slices.Values(types)))
	}
	if e.role == fibre {
		e.km = readLength(f.Get("params"))
	}
	if e.endsLine() {
		location := f.Get("metadata").Get("location")
		if lat, lon := yangLeaf(location.Get("latitude")).Number(), yangLeaf(location.Get("longitude")).Number(); lat != nil && lon != nil {
			e.position = &topology.Position{Lat: *lat, Lon: *lon}
		}
	}
	return e
}

// yangLeaf treats [null], which is YANG's empty value, as missing.
func yangLeaf(f draft.Field) draft.Field {
	if f.Given() && f.Value.Kind == document.List && len(f.Value.Items) == 1 && f.Value.Items[0].Kind == document.Null {
		f.Value = nil
	}
	return f
}

func readLength(params draft.Field) *float64 {
	length, units := yangLeaf(params.Get("length")), yangLeaf(params.Get("length_units"))
	km := length.Number()
	switch unit := units.Text(); {
	case km == nil:
	case *km < 0:
		length.Refuse("%g is below 0", *km)
		*km = 0
	case unit == "m":
		*km /= 1000
	case unit != "km" && unit != "":
		units.Refuse("%.64q is not km or m", unit)
	}
	return km
}

// readConnections chains the elements of each line, and returns the connections
// that start a line.
func readConnections(entries draft.Field, elements []*element, byUID map[string]*element) (starts []connection) {
	uids := func(yield func(string) bool) {
		for _, e := range elements {
			if !yield(e.uid) {
				return
			}
		}
	}
	find := func(f draft.Field, key string) *element {
		uid := f.Get(key).Text()
		if uid == "" {
			f.Draft.Mistake(f.Value.Line(), "a connection needs a %s", key)
		} else if byUID[uid] == nil {
			f.Get(key).Refuse("%v", f.Draft.Unknown("element", uid, uids))
		}
		return byUID[uid]
	}
	seen := map[[2]*element]bool{}
	for f := range entries.Items {
		if !f.Is(document.Mapping) {
			continue
		}
		from, to := find(f, "from_node"), find(f, "to_node")
		if from == nil || to == nil || seen[[2]*element{from, to}] {
			continue
		}
		seen[[2]*element{from, to}] = true
		switch {
		case !from.endsLine() && from.next != nil:
			f.Refuse("%.256q already leads to %.256q; only a ROADM can split light", from.uid, from.next.uid)
		case !to.endsLine() && to.previous != nil:
			f.Refuse("%.256q is already fed by %.256q; only a ROADM can join light", to.uid, to.previous.uid)
		default:
			from.next, to.previous = to, from
			if from.endsLine() {
				starts = append(starts, connection{from: from, to: to, line: f.Value.Line()})
			}
		}
	}
	return starts
}

// followLine adds the link that a connection starts, or ties a transceiver to
// its ROADM. No element has two feeds, so the walk cannot enter a loop.
func followLine(d *draft.Draft, start connection) {
	from, to, km := start.from, start.to, new(0.0)
	var passed []*element
	for ; to != nil && !to.endsLine(); to = to.next {
		passed = append(passed, to)
		if to.role == fibre && to.km == nil {
			km = nil
		} else if to.role == fibre && km != nil {
			*km = draft.RoundKM(*km + *to.km)
		}
	}
	switch {
	case to == nil || from.role == transceiver && to.role == transceiver:
		return
	case from.role == transceiver:
		from.attach(to)
		to.addFault = cmp.Or(to.addFault, faultBetween(passed))
	case to.role == transceiver:
		to.attach(from)
		from.dropFault = cmp.Or(from.dropFault, faultBetween(passed))
	default:
		d.AddLink(start.line, topology.LinkSpec{From: from.uid, To: to.uid, KM: km, Line: lineOf(d, passed)})
	}
	for _, e := range passed {
		e.used = e.role != fibre || from.role == to.role
	}
}

func faultBetween(passed []*element) string {
	if len(passed) == 0 {
		return ""
	}
	return fmt.Sprintf("%.256q lies between a transceiver and its ROADM, where no element is modelled", passed[0].uid)
}

// lineOf returns the settings of a link's elements, if there is a library to use them with.
func lineOf(d *draft.Draft, passed []*element) optics.Sealed[optics.Line] {
	if !d.HasLibrary {
		return optics.Sealed[optics.Line]{}
	}
	line := &optics.Line{}
	for _, e := range passed {
		line.Elements = append(line.Elements, ElementOf(e.source))
	}
	return optics.Seal(line)
}

// settingsOf does the same for a node.
func settingsOf(d *draft.Draft, e *element) optics.Sealed[optics.ROADM] {
	if !d.HasLibrary {
		return optics.Sealed[optics.ROADM]{}
	}
	if roles[withoutModule(e.source.Get("type").Text())] != roadm {
		return optics.Seal(&optics.ROADM{Fault: "it is a Transceiver, and a link that does not end at ROADMs is not modelled"})
	}
	settings := ROADMOf(e.source)
	if e.addFault != "" || e.dropFault != "" {
		settings = cmp.Or(settings, &optics.ROADM{})
		settings.AddFault, settings.DropFault = e.addFault, e.dropFault
	}
	return optics.Seal(settings)
}

// ElementOf reads an element of a line, as a network lists it. What is wrong with it becomes its fault.
func ElementOf(field draft.Field) (e optics.Element) {
	read(field, inNetwork, func(f *form) { elementKeys(f, &e) })
	return e
}

// ROADMOf does the same for a ROADM. It returns nil for one that has no settings.
func ROADMOf(field draft.Field) (settings *optics.ROADM) {
	read(field, inNetwork, func(f *form) {
		optional(f, &settings, func(f *form, r *optics.ROADM) {
			f.faults(&r.Fault)
			f.text("type_variety", &r.Variety)
			f.mapping("params", func(f *form) { roadmSettingKeys(f, r) })
		})
	})
	return settings
}

func (e *element) attach(site *element) {
	e.ambiguous = e.ambiguous || e.site != nil && e.site != site
	e.site = site
}

func addNodes(d *draft.Draft, elements []*element) {
	aliases := map[*element][]string{}
	var loose, unused []string
	amplified := false
	for _, e := range elements {
		switch {
		case e.role == roadm:
		case e.role == transceiver && e.site != nil && !e.ambiguous:
			aliases[e.site] = append(aliases[e.site], e.uid)
		case e.role == transceiver:
			loose = append(loose, e.uid)
		case !e.used:
			unused = append(unused, e.uid)
		case e.role == inline:
			amplified = true
		}
	}
	for _, e := range elements {
		if e.role == roadm {
			d.AddNode(e.line, topology.NodeSpec{Name: e.uid, Aliases: aliases[e], Position: e.position, ROADM: settingsOf(d, e)})
		}
	}
	if amplified && !d.HasLibrary {
		d.Warn("amplifiers and splices were folded into their links; gains, losses and bands are not used")
	}
	d.WarnOf(loose, "transceivers that do not belong to exactly one ROADM were dropped:")
	d.WarnOf(unused, "elements that are not between two ROADMs were dropped:")
}
