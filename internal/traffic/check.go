package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// A Fault is one thing that is wrong with a solution. Its JSON form is a promise.
type Fault struct {
	Lightpath int    `json:"lightpath,omitzero"` // counted from 1; 0 for the solution as a whole
	Hop       int    `json:"hop,omitzero"`       // counted from 1
	Line      int    `json:"line,omitzero"`      // on which the lightpath starts, in a CSV file
	Message   string `json:"message"`
}

// Check lists the faults of a solution on a state. If wanted is nil, each
// lightpath is taken to be what was asked for. It does not judge whether a better solution exists.
func Check(state *rwa.State, s *Solution, wanted *optimize.Problem, origins []Origin) []Fault {
	faults := check(state, s, wanted, origins, false)
	// Lightpaths may come in any order, so those between two nodes may suit their demands another way round.
	t := state.Topology()
	if mayDiffer := t.Grid().Flexible() || len(t.Transceivers())+len(t.Groups()) > 0; len(faults) > 0 && wanted != nil && mayDiffer {
		if other := check(state, s, wanted, origins, true); len(other) < len(faults) {
			return other
		}
	}
	return faults
}

func check(state *rwa.State, s *Solution, wanted *optimize.Problem, origins []Origin, bySize bool) []Fault {
	c := checker{state: state, t: state.Topology(), s: s, suggestions: maxCompared}
	c.entries = make([]entry, len(s.Lightpaths))
	for i := range c.entries {
		c.resolve(i)
	}
	if wanted == nil {
		c.assume()
	} else {
		c.match(*wanted, origins, bySize)
	}
	c.contention()
	c.routes()
	c.channels()
	c.regenerators()
	c.groups()
	c.totals()
	slices.SortStableFunc(c.faults, func(a, b Fault) int { return cmp.Or(a.Lightpath-b.Lightpath, a.Hop-b.Hop) })
	return c.faults
}

type checker struct {
	state       *rwa.State
	t           *topology.Topology
	s           *Solution
	suggestions int // the names that may still be compared
	aliases     map[string]topology.NodeID
	groupNames  map[string]bool // and aliases, of add/drop groups

	entries    []entry // for each lightpath
	problem    optimize.Problem
	served     []int        // for each of the problem's demands, its lightpath or -1
	isDisjoint map[int]bool // the demands that are disjoint from an earlier one, rather than its backup
	faults     []Fault
}

// An entry is a lightpath in the topology's terms.
type entry struct {
	request  rwa.Request
	result   rwa.Result // found if it has hops, all of which are known
	hasEnds  bool
	isFaulty bool
}

// faultf takes a lightpath's index and a hop's number. They are -1 and 0 where there is none.
func (c *checker) faultf(i, hop int, format string, args ...any) {
	fault := Fault{Lightpath: i + 1, Hop: hop, Message: fmt.Sprintf(format, args...)}
	if i >= 0 {
		fault.Line, c.entries[i].isFaulty = c.s.Lightpaths[i].Line, true
	}
	c.faults = append(c.faults, fault)
}

// routes checks each lightpath by itself, leaving what is occupied to channels.
func (c *checker) routes() {
	empty := c.state.Clone()
	for link := range topology.LinkID(len(c.t.Links())) {
		for channel := range c.state.Occupied(link).All() {
			empty.SetOccupied(link, channel, false)
		}
	}
	for i := range c.entries {
		e := &c.entries[i]
		if !e.result.Found {
			continue
		}
		if err := c.signal(i); err != nil {
			c.faultf(i, 0, "%v", err)
			continue
		}
		if cost := c.s.Lightpaths[i].Cost; cost != nil {
			e.result.Cost = *cost
		}
		request := e.request
		request.Exclude = slices.Concat(request.Exclude, c.problem.Exclude)
		if c.problem.MaxHops > 0 {
			request.Bounds = append(slices.Clip(request.Bounds), rwa.Bound{Metric: rwa.MetricHops, Max: float64(c.problem.MaxHops)})
		}
		err := rwa.Check(empty, &request, &e.result)
		if err == nil {
			err = c.segments(i)
		}
		if err != nil {
			c.faultf(i, 0, "%v", err)
		}
	}
}

// channels finds each channel and converter that is used twice, also by a lightpath that has other faults.
// Of the slices that two slots share, it lists the first.
func (c *checker) channels() {
	const noLightpath = -1
	type clash struct {
		link topology.LinkID
		with int
	}
	users, converters := map[rwa.Slot]int{}, map[topology.NodeID]int{}
	for i, e := range c.entries {
		for h, hop := range e.result.Path {
			if hop.Link == topology.NoLink {
				continue
			}
			listed := clash{link: topology.NoLink}
			for slot := range e.result.Path[h : h+1].Slots(c.t) {
				other, taken := users[slot]
				if !taken {
					users[slot], other = i, noLightpath
				}
				here := clash{link: slot.Link, with: other}
				switch {
				case here == listed:
				case taken:
					c.faultf(i, h+1, "%s is lightpath %d's too", c.slotName(slot), other+1)
					listed = here
				case c.state.Occupied(slot.Link).Has(slot.Channel):
					c.faultf(i, h+1, "%s is occupied already", c.slotName(slot))
					listed = here
				}
			}
		}
		if !e.result.Found {
			continue
		}
		for _, id := range e.result.Path.Usage(c.t).Converters {
			converters[id]++
			if node := c.t.Node(id); node.Converters > 0 && converters[id]+c.state.ConvertersInUse(id) > node.Converters {
				c.faultf(i, 0, "the channel changes at %q, whose converters are all in use", node.Name)
			}
		}
	}
}

// regenerators finds each pool that the lightpaths overdraw, and blames the first that it cannot serve.
// One that finds a pool too small by itself has that fault already.
func (c *checker) regenerators() {
	users := make([][]int, len(c.t.Nodes())) // by node: a lightpath for each regenerator
	for i, e := range c.entries {
		if e.result.Found && e.result.Path.Regenerations() > 0 {
			for _, node := range e.result.Path.Usage(c.t).Regenerators {
				users[node] = append(users[node], i)
			}
		}
	}
	for _, node := range c.t.Nodes() {
		needed, free := len(users[node.ID]), max(node.Regenerators-c.state.RegeneratorsInUse(node.ID), 0)
		if needed > free && users[node.ID][0] != users[node.ID][needed-1] {
			c.faultf(users[node.ID][free], 0, "%q is short of regenerators by %d: the lightpaths need %d, and it has %d free", node.Name, needed-free, needed, free)
		}
	}
}

func (c *checker) unit() string {
	if c.t.Grid().Flexible() {
		return "slice"
	}
	return "channel"
}

func (c *checker) slotName(slot rwa.Slot) string {
	link := c.t.Link(slot.Link)
	return fmt.Sprintf("%s %d of link %q (%s to %s)", c.unit(), slot.Channel, link.Name, c.t.Node(link.From).Name, c.t.Node(link.To).Name)
}

// groups checks each protected pair, and each two disjoint demands, whose members are sound by themselves.
func (c *checker) groups() {
	plain := strings.NewReplacer("group 0: ", "", "demands 0 and 1", "the two", "demand 0", "the primary", "demand 1", "the backup")
	for _, group := range c.problem.Groups {
		a, b := c.served[group.Members[0]], c.served[group.Members[1]]
		if (a >= 0 && c.entries[a].isFaulty) || (b >= 0 && c.entries[b].isFaulty) {
			continue
		}
		relation, lacksB, lacksA := "the backup of", "it has no backup", "it has no primary"
		if c.isDisjoint[group.Members[1]] {
			relation, lacksB = "disjoint from", "a demand that must be disjoint from it is not placed"
			lacksA = lacksB
		}
		switch hasA, hasB := a >= 0 && c.entries[a].result.Found, b >= 0 && c.entries[b].result.Found; {
		case hasA && !hasB:
			c.faultf(a, 0, "%s", lacksB)
		case hasB && !hasA:
			c.faultf(b, 0, "%s", lacksA)
		case hasA:
			pair := optimize.Problem{Groups: []optimize.Group{{Members: []int{0, 1}, Diverse: group.Diverse, Channels: group.Channels}}}
			if err := c.verify(pair, []int{a, b}, nil); err != nil {
				c.faultf(b, 0, "as %s lightpath %d: %s", relation, a+1, plain.Replace(err.Error()))
			}
		}
	}
}

// totals checks the set's constraints and what the solution says of itself, which mean little beside other faults.
func (c *checker) totals() {
	if len(c.faults) > 0 {
		return
	}
	var placed []int
	for i, e := range c.entries {
		if e.result.Found {
			placed = append(placed, i)
		}
	}
	if err := c.claims(placed); err != nil {
		c.faultf(-1, 0, "%v", err)
	}
	if err := c.verify(optimize.Problem{MaxUtilization: c.problem.MaxUtilization, MinUtilization: c.problem.MinUtilization}, placed, nil); err != nil {
		c.faultf(-1, 0, "%v", err)
	}
}

func (c *checker) claims(placed []int) error {
	s := c.s
	switch {
	case s.Placed != 0 && s.Placed != len(placed):
		return fmt.Errorf("it says that %d lightpaths are placed, but %d are", s.Placed, len(placed))
	case s.Wanted != 0 && s.Wanted != len(s.Lightpaths):
		return fmt.Errorf("it says that %d lightpaths are wanted, but lists %d", s.Wanted, len(s.Lightpaths))
	case s.MostPlaced != 0 && s.MostPlaced < len(placed):
		return fmt.Errorf("it says that at most %d lightpaths can be placed, but %d are", s.MostPlaced, len(placed))
	case s.Value == nil || s.Objective == "":
		return nil
	case (s.LowerBound != nil && *s.Value < *s.LowerBound) || (s.UpperBound != nil && *s.Value > *s.UpperBound):
		return errors.New("the value is not within its own bounds")
	}
	objective, err := optimize.ParseObjective(s.Objective)
	if err != nil {
		return err
	}
	return c.verify(optimize.Problem{Objective: objective}, placed, s.Value)
}

// verify hands some sound lightpaths to [optimize.Verify]. With no value, the objective must be cost.
func (c *checker) verify(p optimize.Problem, lightpaths []int, value *float64) error {
	s := optimize.Solution{Found: true, Placed: len(lightpaths)}
	for demand, i := range lightpaths {
		e := &c.entries[i]
		p.Demands, s.Results = append(p.Demands, optimize.Demand{Request: e.request}), append(s.Results, e.result)
		s.Steps = append(s.Steps, optimize.Step{Demand: demand, Setup: true, Path: e.result.Path})
		s.Value += e.result.Cost
	}
	if value != nil {
		s.Value = *value
	}
	s.Bound = s.Value
	return optimize.Verify(c.state, &p, &s)
}
