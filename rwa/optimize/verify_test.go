package optimize_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// A claim is a solution to put before Verify.
type claim struct {
	state *rwa.State
	optimize.Problem
	optimize.Solution
}

// newClaim returns an empty claim on a bow tie, A-B-C-A and C-D-E-C. A-B and A-C
// share a duct, B has one converter, and link 12 goes from E to A only.
func newClaim(tb testing.TB) *claim {
	tb.Helper()
	topo, err := topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B", Converters: &topology.Converters{Count: new(1)}}, {Name: "C"}, {Name: "D"}, {Name: "E"}},
		Links: []topology.LinkSpec{
			{From: "A", To: "B", SRLGs: []uint32{7}}, {From: "B", To: "C"}, {From: "A", To: "C", SRLGs: []uint32{7}},
			{From: "C", To: "D"}, {From: "D", To: "E"}, {From: "C", To: "E"}, {From: "E", To: "A", OneWay: true},
		},
	})
	if err != nil {
		tb.Fatal(err)
	}
	return &claim{state: rwa.NewState(topo), Solution: optimize.Solution{Found: true}}
}

// path follows nodes such as "ABC". The last channel goes on to the end.
func (c *claim) path(nodes string, channels ...int) (path rwa.Path) {
	for i := range len(nodes) - 1 {
		for _, link := range c.state.Topology().Links() {
			if link.From == topology.NodeID(nodes[i]-'A') && link.To == topology.NodeID(nodes[i+1]-'A') {
				path = append(path, rwa.Hop{Link: link.ID, Channel: channels[min(i, len(channels)-1)], ReverseChannel: rwa.NoChannel})
			}
		}
	}
	return path
}

// add places a new demand.
func (c *claim) add(nodes string, channels ...int) *optimize.Demand {
	path := c.path(nodes, channels...)
	req := rwa.Request{From: topology.NodeID(nodes[0] - 'A'), To: topology.NodeID(nodes[len(nodes)-1] - 'A')}
	if channels[0] == rwa.NoChannel {
		req.Mode = rwa.ModeRoute
	} else {
		c.Steps = append(c.Steps, optimize.Step{Demand: len(c.Demands), Setup: true, Path: path})
	}
	c.Demands = append(c.Demands, optimize.Demand{Request: req})
	c.Results = append(c.Results, rwa.Result{Found: true, Path: path, Cost: float64(len(path))})
	c.Placed++
	c.Value += float64(len(path))
	return &c.Demands[len(c.Demands)-1]
}

func (c *claim) unplaced() *optimize.Demand {
	c.Demands = append(c.Demands, optimize.Demand{Request: rwa.Request{To: 1}})
	c.Results = append(c.Results, rwa.Result{})
	c.Reason = rwa.NoWavelength
	return &c.Demands[len(c.Demands)-1]
}

// tie groups demand 0 with the last one.
func (c *claim) tie(diverse optimize.Diversity, channels optimize.ChannelRelation) {
	c.Groups = []optimize.Group{{Members: []int{0, len(c.Demands) - 1}, Diverse: diverse, Channels: channels}}
}

// move makes demand 0 come from another path, by steps such as "+new -old".
func (c *claim) move(old rwa.Path, steps string) {
	c.Demands[0].Current, c.Demands[0].MakeBeforeBreak, c.Steps = old, true, nil
	for _, slot := range old.Usage(c.state.Topology()).Slots {
		c.state.SetOccupied(slot.Link, slot.Channel, true)
	}
	paths := map[string]rwa.Path{"old": old, "new": c.Results[0].Path, "spare": c.path("AC", 9), "astray": c.path("AB", 9)}
	for step := range strings.FieldsSeq(steps) {
		c.Steps = append(c.Steps, optimize.Step{Setup: step[0] == '+', Path: paths[step[1:]], Temporary: len(step) > len("+new")})
	}
}

// moveThroughConverter is a move in which both paths need B's one converter.
func (c *claim) moveThroughConverter(steps string) {
	c.Results[0].Path = c.path("ABC", 0, 1)
	c.move(c.path("ABC", 5, 6), steps)
	c.Demands[0].MakeBeforeBreak = false
}

func (c *claim) occupyEverywhere(channel int) {
	for _, link := range c.state.Topology().Links() {
		c.state.SetOccupied(link.ID, channel, true)
	}
}

func TestVerify(t *testing.T) {
	// Each case changes a claim that has one lightpath, A-B-C on channel 0.
	for _, test := range []struct {
		want   string // part of the error
		change func(c *claim)
	}{
		{"", func(*claim) {}},
		{"", func(c *claim) { c.Solution = optimize.Solution{Reason: rwa.SearchLimit} }},
		{"must have a reason", func(c *claim) { c.Found = false }},
		{"must have a reason", func(c *claim) { c.Solution = optimize.Solution{} }},
		{"no steps", func(c *claim) { c.Solution = optimize.Solution{Reason: rwa.NoRoute, Steps: c.Steps} }},
		{"no lightpaths", func(c *claim) { c.Solution = optimize.Solution{Reason: rwa.NoRoute, Results: c.Results} }},
		{"0 results for 1", func(c *claim) { c.Results = nil }},
		{"demand 0: hop 1: there is no link", func(c *claim) { c.Results[0].Path[0].Link = 99 }},
		{"is occupied", func(c *claim) { c.state.SetOccupied(0, 0, true) }},
		{"demand 1: channel 0 of link", func(c *claim) { c.add("BC", 0) }},
		{"demand 2: a converter", func(c *claim) { c.add("ABC", 1, 2); c.add("ABC", 3, 4) }},
		{"above the bound", func(c *claim) { c.MaxHops = 1 }},
		{"excluded", func(c *claim) { c.Exclude = []rwa.Exclusion{{Resource: rwa.Node(1)}} }},

		{"demand 1 is not placed", func(c *claim) { c.unplaced() }},
		{"", func(c *claim) { c.unplaced(); c.Partial = true }},
		{"loses its lightpath", func(c *claim) { c.unplaced().Current = c.path("AB", 5); c.Partial = true }},
		{"only one of", func(c *claim) { c.unplaced(); c.Partial = true; c.tie(0, 0) }},
		{"placed, not 2", func(c *claim) { c.Placed = 2 }},
		{"the reason is", func(c *claim) { c.Reason = rwa.SearchLimit }},

		{"", func(c *claim) { c.add("AC", 0); c.tie(optimize.NodeDiverse, optimize.SameChannel) }},
		{"group 0: there is no demand -1", func(c *claim) { c.Groups = []optimize.Group{{Members: []int{0, -1}}} }},
		{"group 0: there is no demand 1", func(c *claim) { c.Groups = []optimize.Group{{Members: []int{0, 1}}} }},
		{`share link "A-B"`, func(c *claim) { c.add("BA", 0); c.tie(optimize.LinkDiverse, 0) }},
		{"", func(c *claim) { c.add("ACD", 1); c.tie(optimize.LinkDiverse, optimize.DifferentChannels) }},
		{`share node "C"`, func(c *claim) { c.add("ACD", 0); c.tie(optimize.NodeDiverse, 0) }},
		{"risk group 7", func(c *claim) { c.add("AC", 0); c.tie(optimize.SRLGDiverse, 0) }},
		{"leaves the group's channel", func(c *claim) { c.add("AC", 1); c.tie(0, optimize.SameChannel) }},
		{"share channel 0", func(c *claim) { c.add("AC", 0); c.tie(0, optimize.DifferentChannels) }},

		{"", func(c *claim) {
			c.MaxUtilization = 1.0 / 96
			c.state.SetOccupied(1, 0, true)
			c.state.SetOccupied(1, 1, true)
		}},
		{"above the limit", func(c *claim) { c.MaxUtilization = 1.0 / 96; c.state.SetOccupied(0, 1, true) }},
		{"above the limit", func(c *claim) { c.MaxUtilization = 1.0 / 96; c.add("AB", rwa.NoChannel) }},
		{"below the limit", func(c *claim) { c.MinUtilization = 0.01 }},
		{"", func(c *claim) { c.occupyEverywhere(9); c.MinUtilization = 1.0 / 96 }},
		{"below the limit", func(c *claim) { c.occupyEverywhere(9); c.MinUtilization = 2.0 / 96 }},
		{"97 signals for 96", func(c *claim) {
			for range 96 {
				c.add("AB", rwa.NoChannel)
			}
		}},
		{"better than its bound", func(c *claim) { c.Bound = 3 }},
		{"better than its bound", func(c *claim) { c.Objective, c.Value, c.Bound = optimize.MaxResidual, 95, 94 }},
		{"", func(c *claim) { c.Value *= 1 + 0.9e-9 }},
		{"is 2, not", func(c *claim) { c.Value *= 1 + 1.1e-9 }},
		{"not NaN", func(c *claim) { c.Value = math.NaN() }},

		{"do not leave it", func(c *claim) { c.Steps = nil }},
		{"step 1: there is no demand 1", func(c *claim) { c.Steps[0].Demand = 1 }},
		{"neither its result", func(c *claim) { c.Steps[0].Path = c.path("AC", 0) }},
		{"does not exist", func(c *claim) { c.Demands[0].Current = c.path("AC", 96) }},
		{"does not exist", func(c *claim) { c.Demands[0].Current = rwa.Path{{Link: -1}} }},
		{"does not exist", func(c *claim) { c.Demands[0].Current = rwa.Path{{Link: 13}} }},
		{"does not exist", func(c *claim) { c.Demands[0].Current = rwa.Path{{Link: 12, ReverseChannel: 0}} }},
		{"", func(c *claim) { c.move(c.path("EA", 0), "+new -old") }},
		{"", func(c *claim) { c.move(rwa.Path{{Link: 4, ReverseChannel: 0}}, "+new -old") }},
		{"", func(c *claim) { c.moveThroughConverter("-old +new"); c.state.SetConvertersInUse(1, 1) }},
		{"", func(c *claim) { c.moveThroughConverter("-old +new") }},
		{"step 1: demand 0: a converter", func(c *claim) { c.moveThroughConverter("+new -old") }},
		{"step 1: demand 0: channel 9", func(c *claim) { c.move(c.path("AC", 9), "+spare -old +new -spare"); c.Detours = true }},
		{"", func(c *claim) { c.move(c.path("ABC", 0), "") }},
		{"needs no step", func(c *claim) { c.move(c.path("ABC", 0), "-old +new") }},
		{"", func(c *claim) { c.move(c.path("AC", 0), "+new -old") }},
		{"do not leave it", func(c *claim) { c.move(c.path("AC", 0), "+new") }},
		{"not one that it has", func(c *claim) { c.move(c.path("AC", 0), "+new -old -old") }},
		{"make-before-break", func(c *claim) { c.move(c.path("AC", 0), "-old +new") }},
		{"", func(c *claim) { c.move(c.path("ABC", 0, 1), "-old +new"); c.Demands[0].MakeBeforeBreak = false }},
		{"step 1: demand 0: channel 0", func(c *claim) { c.move(c.path("ABC", 0, 1), "+new -old") }},
		{"", func(c *claim) { c.move(c.path("ABC", 0, 1), "+spare -old +new -spare"); c.Detours = true }},
		{"may not take a temporary", func(c *claim) { c.move(c.path("ABC", 0, 1), "+spare -old +new -spare") }},
		{`ends at "B"`, func(c *claim) { c.move(c.path("ABC", 0, 1), "+astray -old +new -astray"); c.Detours = true }},
	} {
		t.Run(test.want, func(t *testing.T) {
			c := newClaim(t)
			c.add("ABC", 0)
			test.change(c)
			err := optimize.Verify(c.state, &c.Problem, &c.Solution)
			if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
		})
	}
}

func TestVerifyValues(t *testing.T) {
	c := newClaim(t)
	c.add("ABC", 0)
	c.add("AB", 4).Request.Bidirectional = rwa.DifferentChannels
	c.Results[1].Path[0].ReverseChannel = 5
	c.state.SetOccupied(0, 7, true)
	for channel := range 10 {
		c.state.SetOccupied(8, channel, true)
	}
	c.state.SetLinkUp(8, false)
	for objective, want := range map[optimize.Objective]float64{
		optimize.MinCost: 3, optimize.MinWavelengths: 3, optimize.MinLinkWavelengths: 4,
		optimize.MinMaxLoad: 3, optimize.MinMaxShare: 3.0 / 96, optimize.MaxResidual: 93,
	} {
		for _, value := range []float64{want - 1, want, want + 1} {
			c.Objective, c.Value, c.Bound = objective, value, value
			if err := optimize.Verify(c.state, &c.Problem, &c.Solution); (err == nil) != (value == want) {
				t.Errorf("%v is %v; for %v got %v", objective, want, value, err)
			}
		}
	}
}

func BenchmarkVerify(b *testing.B) {
	const nodes, channels = 2_000, 96
	spec := topology.Spec{}
	for i := range nodes {
		spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: strconv.Itoa(i)})
		spec.Links = append(spec.Links, topology.LinkSpec{From: strconv.Itoa(i), To: strconv.Itoa((i + 1) % nodes)})
	}
	ring, err := topology.New(spec)
	if err != nil {
		b.Fatal(err)
	}
	p, s := &optimize.Problem{}, &optimize.Solution{Found: true, Placed: optimize.MaxDemands, Value: optimize.MaxDemands}
	for i := range optimize.MaxDemands {
		link := ring.Link(topology.LinkID(i / channels))
		path := rwa.Path{{Link: link.ID, Channel: i % channels, ReverseChannel: rwa.NoChannel}}
		p.Demands = append(p.Demands, optimize.Demand{Request: rwa.Request{From: link.From, To: link.To}})
		s.Results = append(s.Results, rwa.Result{Found: true, Path: path, Cost: 1})
		s.Steps = append(s.Steps, optimize.Step{Demand: i, Setup: true, Path: path})
	}
	for b.Loop() {
		if err := optimize.Verify(rwa.NewState(ring), p, s); err != nil {
			b.Fatal(err)
		}
	}
}
