package grpcapi

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
)

// A demandSet is a [control.Set] that is the field "set" of a request.
type demandSet struct {
	message *rwav1.DemandSet
	seed    uint64

	// These are from the last call of Resolve.
	t       *topology.Topology
	problem *optimize.Problem
	origin  []int // for each of the problem's demands, the message's
	moves   bool  // some demand has a current path
}

// ProblemOf converts a set. Its errors are those that a server would give.
func ProblemOf(t *topology.Topology, m *rwav1.DemandSet) (*optimize.Problem, error) {
	p, err := (&demandSet{message: m}).Resolve(t)
	if err != nil {
		return nil, statusOf(err).Err()
	}
	return p, nil
}

func (s *demandSet) Resolve(t *topology.Topology) (*optimize.Problem, error) {
	if s.message == nil {
		return nil, within("set", errRequired)
	}
	s.t, s.problem, s.origin = t, &optimize.Problem{}, nil
	return s.problem, within("set", s.convert(resolver{t}))
}

func (s *demandSet) Name(i int) string { return "set." + element("demands", s.origin[i]) }

func (s *demandSet) convert(names resolver) (err error) {
	m, p := s.message, s.problem
	if len(m.GetDemands()) == 0 {
		return within("demands", errRequired)
	}
	first := make([]int, 1, len(m.GetDemands())+1) // where each demand's lightpaths start
	for i, d := range m.GetDemands() {
		if int64(first[i])+int64(max(d.GetCount(), 1)) > optimize.MaxDemands {
			return invalid("demands", "they ask for more than the limit of %d lightpaths", optimize.MaxDemands)
		}
		first = append(first, first[i]+int(max(d.GetCount(), 1)))
	}
	p.Demands = make([]optimize.Demand, 0, first[len(first)-1])
	for i, d := range m.GetDemands() {
		demand, err := names.setDemand(d, s.seed)
		if err != nil {
			return within(element("demands", i), err)
		}
		for range max(d.GetCount(), 1) {
			p.Demands, s.origin = append(p.Demands, demand), append(s.origin, i)
		}
		s.moves = s.moves || demand.Current != nil
	}
	room := optimize.MaxGroupEntries
	p.Groups, err = each("groups", m.GetGroups(), func(g *rwav1.DemandGroup) (optimize.Group, error) { return group(g, first, &room) })
	if err != nil {
		return err
	}
	p.Objective, err = enum("objective", m.GetObjective(), setObjectives)
	if err != nil {
		return err
	}
	p.MaxUtilization, p.MinUtilization, p.MaxHops = m.GetMaxUtilization(), m.GetMinUtilization(), int(m.GetMaxHops())
	p.Partial, p.Detours = m.GetPartial(), m.GetDetours()
	p.Exclude, err = names.exclusions(m.GetExclude())
	return err
}

// setDemand gives a random policy the set's seed, unless it has its own.
func (r resolver) setDemand(m *rwav1.SetDemand, seed uint64) (d optimize.Demand, err error) {
	if m.GetDemand() == nil {
		return d, within("demand", errRequired)
	}
	if err := r.demand(m.GetDemand(), &d.Request); err != nil {
		return d, within("demand", err)
	}
	if m.GetDemand().Seed == nil {
		d.Request.Seed = seed
	}
	d.Priority, d.MakeBeforeBreak = int(m.GetPriority()), m.GetMakeBeforeBreak()
	if m.GetCurrent() == nil {
		return d, nil
	}
	if m.GetCount() > 1 {
		return d, invalid("count", "a demand with a current path is one lightpath")
	}
	if field := modeFieldOf(m.GetCurrent()); field != "" {
		return d, invalid("current."+field, "a set takes the mode of a current path from its demand")
	}
	d.Current, err = r.givenPath(m.GetCurrent())
	return d, within("current", err)
}

// modeFieldOf returns the first of a path's fields that says how it is sent, or "".
func modeFieldOf(path *rwav1.GivenPath) string {
	switch {
	case path.GetTransceiver() != "":
		return "transceiver"
	case path.GetTransceiverMode() != "":
		return "transceiver_mode"
	case path.GetCarriers() != 0:
		return "carriers"
	case path.GetCarrierGhz() != 0:
		return "carrier_ghz"
	}
	return ""
}

// group takes its members out of room, since counts could make a short message very large.
func group(m *rwav1.DemandGroup, first []int, room *int) (g optimize.Group, err error) {
	for i, member := range m.GetMembers() {
		if int64(member) >= int64(len(first)-1) {
			return g, invalid(element("members", i), "there is no demand %d", member)
		}
		*room -= first[member+1] - first[member]
		if *room < 0 {
			return g, invalid("members", "the groups have more than the limit of %d", optimize.MaxGroupEntries)
		}
		for at := first[member]; at < first[member+1]; at++ {
			g.Members = append(g.Members, at)
		}
	}
	g.Diverse, err = diversity(m.GetDiverse())
	if err != nil {
		return g, err
	}
	g.Channels, err = enum("channels", m.GetChannels(), channelRelations)
	return g, err
}

func diversity(list []rwav1.Diversity) (all optimize.Diversity, err error) {
	for i, value := range list {
		one, err := enum(element("diverse", i), value, diversities)
		if err != nil {
			return 0, err
		}
		if one == 0 {
			return 0, invalid(element("diverse", i), "must be link, node or SRLG")
		}
		all |= one
	}
	return all, nil
}

// Locate renames the field of an error from package optimize to its name in the request.
func (s *demandSet) Locate(err error) error {
	bad, ok := errors.AsType[*rwa.RequestError](err)
	if !ok {
		return err
	}
	names, field := resolver{s.t}, bad.Field
	var i int
	if n, _ := fmt.Sscanf(field, "demands[%d]", &i); n == 1 && i < len(s.origin) {
		at := s.Name(i)
		_, inner, _ := strings.Cut(field, ".")
		inner = strings.TrimPrefix(inner, "request.")
		switch {
		case inner == "":
			return invalid(at, "%s", bad.Message)
		case inner == "priority", inner == "make_before_break", strings.HasPrefix(inner, "current"):
			return invalid(at+"."+inner, "%s", bad.Message)
		}
		return within(at, names.locate(invalid(inner, "%s", bad.Message), s.message.GetDemands()[s.origin[i]].GetDemand()))
	}
	if n, _ := fmt.Sscanf(field, "exclude[%d]", &i); n == 1 {
		field = element("exclude", names.exclusionAt(s.message.GetExclude(), i))
	}
	if field == "workers" || field == "max_rounds" {
		return within("options", bad)
	}
	return invalid("set."+field, "%s", bad.Message)
}

// summaryMessage converts a solution of the set's problem, but for its lightpaths and steps.
func (s *demandSet) summaryMessage(solution *optimize.Solution) *rwav1.SetSolution {
	t := s.t
	out := &rwav1.SetSolution{
		Found: solution.Found, Blocked: setBlocked(solution), Placed: uint32(solution.Placed), MostPlaced: uint32(solution.MostPlaced),
		Objective: max(s.message.GetObjective(), rwav1.SetObjective_SET_OBJECTIVE_COST),
		Value:     solution.Value, Bound: solution.Bound, Optimal: solution.Optimal,
	}
	for _, id := range solution.Short {
		out.ShortLinks = append(out.ShortLinks, &rwav1.LinkDirection{Link: t.Link(id).Name, FromNode: t.Node(t.Link(id).From).Name})
	}
	return out
}

func (s *demandSet) solutionMessage(solution *optimize.Solution) *rwav1.SetSolution {
	t, out := s.t, s.summaryMessage(solution)
	for i := range solution.Results {
		result, m := &solution.Results[i], &rwav1.SetResult{Demand: uint32(s.origin[i])}
		if result.Found {
			m.Answer = &rwav1.SetResult_Path{Path: pathMessage(t, &s.problem.Demands[i].Request, result)}
		} else {
			m.Answer = &rwav1.SetResult_Blocked{Blocked: &rwav1.Blocked{Reason: reasons[cmp.Or(result.Reason, solution.Reason)]}}
		}
		out.Results = append(out.Results, m)
	}
	for i := 0; s.moves && i < len(solution.Steps); i++ {
		step := solution.Steps[i]
		m := &rwav1.SetStep{Result: uint32(step.Demand), Setup: step.Setup, Hops: hopMessages(t, step.Path), Temporary: step.Temporary}
		m.FromGroup, m.ToGroup = groupNames(t, step.Path)
		out.Steps = append(out.Steps, m)
	}
	return out
}

// setBlocked returns nil if every demand is placed.
func setBlocked(solution *optimize.Solution) *rwav1.Blocked {
	if solution.Reason == rwa.NotBlocked {
		return nil
	}
	return blockedMessage(control.Blocked{Reason: solution.Reason, Detail: solution.Detail})
}
