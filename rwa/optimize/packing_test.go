package optimize

import (
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// Each change brings in one thing that package pack would ignore.
func TestOnlyPlainProblemsArePacked(t *testing.T) {
	type parts struct {
		*topology.Spec
		*Problem
		first *rwa.Request
	}
	for name, change := range map[string]func(parts){
		"":                func(parts) {},
		"current path":    func(p parts) { p.Demands[0].Current = rwa.Path{{Link: 4, ReverseChannel: rwa.NoChannel}} },
		"group":           func(p parts) { p.Groups = []Group{{Members: []int{0, 1}, Diverse: LinkDiverse}} },
		"min utilization": func(p parts) { p.MinUtilization = 0.01 },
		"max utilization": func(p parts) { p.MaxUtilization = 0.5 },
		"soft exclusion":  func(p parts) { p.Problem.Exclude = []rwa.Exclusion{{Resource: rwa.Link(1), Soft: true}} },
		"via":             func(p parts) { p.first.Mode, p.first.Via = rwa.ModeAssign, []rwa.Resource{rwa.Link(4)} },
		"include":         func(p parts) { p.first.Include = []rwa.Waypoint{{Resource: rwa.Node(1)}} },
		"exclude":         func(p parts) { p.first.Exclude = []rwa.Exclusion{{Resource: rwa.Node(1)}} },
		"bound":           func(p parts) { p.first.Bounds = []rwa.Bound{{Max: 9}} },
		"channel rule":    func(p parts) { p.first.Channels = []rwa.ChannelRule{{Allowed: wavelength.Of(3)}} },
		"assume taken":    func(p parts) { p.first.AssumeTaken.Slots = []rwa.Slot{{}} },
		"admin groups":    func(p parts) { p.first.AdminGroups.ExcludeAny = 1 },
		"two channels":    func(p parts) { p.first.Bidirectional = rwa.DifferentChannels },
		"banned turn":     func(p parts) { p.Nodes[1].BannedTurns = []topology.Turn{{From: "A-B", To: "B-C"}} },
		"source tuning":   func(p parts) { p.Nodes[0].Tuning = new(wavelength.Of(3, 4)) },
		"sink tuning":     func(p parts) { p.Nodes[2].Tuning = new(wavelength.Of(3, 4)) },
		"needs conversion": func(p parts) {
			p.Nodes[1].Converters, p.Links = &topology.Converters{}, p.Links[:2]
			p.Links[0].Barred, p.Links[1].Barred = wavelength.Range(0, 47), wavelength.Range(48, 95)
		},
	} {
		spec := topology.Spec{
			Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}},
			Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "B", To: "C"}, {From: "A", To: "C"}},
		}
		p := &Problem{Objective: MinWavelengths, Demands: []Demand{{Request: rwa.Request{To: 2}}, {Request: rwa.Request{To: 2}}}}
		change(parts{&spec, p, &p.Demands[0].Request})
		topo, err := topology.New(spec)
		if err != nil {
			t.Fatal(name, err)
		}
		in, err := newInstance(t.Context(), rwa.NewState(topo), p, true)
		if err != nil || len(in.units) == 0 {
			t.Fatalf("%s: no demand can be placed: %v", name, err)
		}
		if packed := in.packable() != nil; packed != (name == "") {
			t.Errorf("%q: packed is %v", name, packed)
		}
	}
}
