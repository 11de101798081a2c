package optimize

import (
	"errors"
	"reflect"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// The parts of a problem that a change may alter.
type parts struct {
	*topology.Spec
	*Problem
	first *rwa.Request
}

// A ruling says what the packer or the flow bound makes of a field. It has one of these.
type ruling struct {
	honoured string      // how
	harmless string      // why it may be ignored
	refused  func(parts) // a use of the field that closes the packing gate
	rejected func(parts) // a use of the field that Solve refuses outright
}

func honoured(how string) ruling      { return ruling{honoured: how} }
func harmless(why string) ruling      { return ruling{harmless: why} }
func refused(use func(parts)) ruling  { return ruling{refused: use} }
func rejected(use func(parts)) ruling { return ruling{rejected: use} }

// withModes refuses a field where it chooses a mode. On a fixed grid without modes
// a rate or a width fits on every route or on none, and prepare has tried it.
func withModes(use func(*rwa.Request)) ruling {
	return refused(func(p parts) {
		p.Transceivers = []topology.Transceiver{{Name: "t", Modes: []topology.Mode{{Name: "m", Gbps: 100, GHz: 50}}}}
		use(p.first)
	})
}

// onSlices refuses a field on a flexible grid.
func onSlices(use func(*rwa.Request)) ruling {
	return refused(func(p parts) {
		p.Grid, _ = wavelength.NewFlexGrid(wavelength.Flex{})
		use(p.first)
	})
}

var (
	// The flow bound has no gate. It may ignore whatever only takes solutions away or makes
	// them dearer, but must honour whatever adds room or makes a path cheaper.
	narrows  = harmless("it only takes solutions away, so the bound still holds")
	noRole   = harmless("it has no bearing on routes, channels or costs")
	polished = harmless("it only chooses among equal solutions, which the polish does afterwards")
	inGraph  = honoured("it is part of the graph")
	inFree   = honoured("it is in the state's free channels")
	inCost   = honoured("Path.Total gives each link's cost")
	rated    = harmless("the packer only offers plans, which rate scores by the real objective")
	inWidth  = honoured("a demand takes the room of its least width")
	unlit    = harmless("it matters only with current paths, which are refused")
	modeless = harmless("it matters only to requests that choose a mode, which are refused")
	released = honoured("current paths are taken out of the base state")

	lit = refused(func(p parts) {
		p.Demands[0].Current = rwa.Path{{Link: 4, ReverseChannel: rwa.NoChannel}}
	})
	grouped  = refused(func(p parts) { p.Groups = []Group{{Members: []int{0, 1}}} })
	included = refused(func(p parts) { p.first.Include = []rwa.Waypoint{{Resource: rwa.Node(1)}} })
	bounded  = refused(func(p parts) { p.first.Bounds = []rwa.Bound{{Metric: rwa.MetricHops, Max: 9}} })
	ruled    = refused(func(p parts) { p.first.Channels = []rwa.ChannelRule{{Allowed: wavelength.Of(3)}} })
	taken    = refused(func(p parts) { p.first.AssumeTaken.Slots = []rwa.Slot{{}} })
	assigned = refused(func(p parts) { p.first.Mode, p.first.Via = rwa.ModeAssign, []rwa.Resource{rwa.Link(4)} })
	masked   = refused(func(p parts) { p.first.AdminGroups.ExcludeAny = 1 })

	contended = refused(func(p parts) { p.Nodes[0].AddDrop = []topology.GroupSpec{{Name: "g"}} })
	held      = refused(func(p parts) {
		p.Nodes[0].AddDrop, p.Nodes[2].AddDrop = []topology.GroupSpec{{Name: "g"}}, []topology.GroupSpec{{Name: "h"}}
		p.first.FromGroups, p.first.ToGroups = []topology.GroupID{1}, []topology.GroupID{2}
	})
	groupless = harmless("it matters only at ends with add/drop groups, which are refused")
	funnelled = honoured("the groups must have room for what is added and dropped in them")
	closed    = honoured("a link that is down has no room")

	ownSearch    = rejected(func(p parts) { p.first.Search = rwa.KShortest })
	ownK         = rejected(func(p parts) { p.first.K = 2 })
	ownObjective = rejected(func(p parts) { p.first.Objective = rwa.MinCost + 1 })
	assumesFree  = rejected(func(p parts) { p.first.AssumeFree.Slots = []rwa.Slot{{}} })
)

// rulings has, for each field of a problem and its network, the ruling of the
// packing gate (packing.go) and then that of the flow bound (bound.go).
var rulings = map[string][2]ruling{
	"Problem.Demands":        {honoured("each is handed over"), honoured("each that might be placed is a flow")},
	"Problem.Groups":         {grouped, narrows},
	"Problem.Objective":      {rated, honoured("it decides between congestion and cost")},
	"Problem.MaxUtilization": {refused(func(p parts) { p.MaxUtilization = 0.5 }), honoured("it sets each link's room")},
	"Problem.MinUtilization": {refused(func(p parts) { p.MinUtilization = 0.01 }), narrows},
	"Problem.MaxHops":        {honoured("it is handed over"), narrows},
	"Problem.Exclude":        {honoured("an excluded link has no free channel"), narrows},
	"Problem.Partial":        {harmless("the packer offers only plans that place all"), honoured("the bound is reported only for complete plans")},
	"Problem.Detours":        {unlit, harmless("the bound takes every layout as within reach")},

	"Demand.Request":         {honoured("field by field"), honoured("field by field")},
	"Demand.Priority":        {harmless("the packer offers only plans that place all"), harmless("the bound is for plans that place all")},
	"Demand.Current":         {lit, released},
	"Demand.MakeBeforeBreak": {unlit, narrows},
	"Hop.Link":               {lit, released},
	"Hop.Channel":            {lit, released},
	"Hop.ReverseChannel":     {lit, released},
	"Hop.Slices":             {lit, released},
	"Hop.FromGroup":          {lit, released},
	"Hop.ToGroup":            {lit, released},
	"Hop.Regenerated":        {lit, released},

	"Group.Members":  {grouped, narrows},
	"Group.Diverse":  {refused(func(p parts) { p.Groups = []Group{{Members: []int{0, 1}, Diverse: LinkDiverse}} }), narrows},
	"Group.Channels": {refused(func(p parts) { p.Groups = []Group{{Members: []int{0, 1}, Channels: SameChannel}} }), narrows},

	"Request.From":            {inGraph, inGraph},
	"Request.To":              {inGraph, inGraph},
	"Request.FromGroups":      {held, funnelled},
	"Request.ToGroups":        {held, funnelled},
	"Request.Mode":            {assigned, harmless("a demand takes room in every mode")},
	"Request.Bidirectional":   {refused(func(p parts) { p.first.Bidirectional = rwa.DifferentChannels }), honoured("a two-way demand loads both fibres")},
	"Request.Search":          {ownSearch, ownSearch},
	"Request.K":               {ownK, ownK},
	"Request.Policy":          {polished, polished},
	"Request.Metric":          {rated, honoured("it gives the costs; where demands differ, each is bounded by itself")},
	"Request.Objective":       {ownObjective, ownObjective},
	"Request.Via":             {assigned, narrows},
	"Request.Include":         {included, narrows},
	"Request.Exclude":         {refused(func(p parts) { p.first.Exclude = []rwa.Exclusion{{Resource: rwa.Node(1)}} }), narrows},
	"Request.Bounds":          {bounded, narrows},
	"Request.AdminGroups":     {masked, narrows},
	"Request.Channels":        {ruled, narrows},
	"Request.Gbps":            {withModes(func(r *rwa.Request) { r.Gbps = 100 }), inWidth},
	"Request.Transceiver":     {withModes(func(r *rwa.Request) { r.Transceiver = "t" }), inWidth},
	"Request.TransceiverMode": {withModes(func(r *rwa.Request) { r.TransceiverMode = "m" }), inWidth},
	"Request.CarrierGHz":      {withModes(func(r *rwa.Request) { r.Gbps, r.CarrierGHz = 100, 50 }), inWidth},
	"Request.Transparent":     {modeless, narrows},
	"Request.GHz":             {onSlices(func(r *rwa.Request) { r.GHz = 75 }), inWidth},
	"Request.Slices":          {onSlices(func(r *rwa.Request) { r.Slices = 1 }), inWidth},
	"Request.AssumeFree":      {assumesFree, assumesFree},
	"Request.AssumeTaken":     {taken, narrows},
	"Request.WantUsable":      {harmless("results lists the channels afterwards"), noRole},
	"Request.Seed":            {polished, polished},
	"Request.MaxSteps":        {harmless("it limits the work of package rwa, not the answer"), narrows},

	"Exclusion.Resource":     {honoured("the set's may be a node, a link or a risk group"), narrows},
	"Exclusion.Soft":         {refused(func(p parts) { p.Exclude = []rwa.Exclusion{{Resource: rwa.Link(1), Soft: true}} }), narrows},
	"Waypoint.Resource":      {included, narrows},
	"Waypoint.Loose":         {included, narrows},
	"Waypoint.Exclude":       {included, narrows},
	"Bound.Metric":           {bounded, narrows},
	"Bound.Max":              {bounded, narrows},
	"AdminGroups.ExcludeAny": {masked, narrows},
	"AdminGroups.IncludeAny": {refused(func(p parts) { p.first.AdminGroups.IncludeAny, p.Links[2].AdminGroups = 1, 1 }), narrows},
	"AdminGroups.IncludeAll": {refused(func(p parts) { p.first.AdminGroups.IncludeAll, p.Links[2].AdminGroups = 1, 1 }), narrows},
	"ChannelRule.Links":      {ruled, narrows},
	"ChannelRule.Direction":  {ruled, narrows},
	"ChannelRule.Allowed":    {ruled, narrows},
	"ChannelRule.Centres":    {ruled, narrows},
	"CentreRange.LowMHz":     {ruled, narrows},
	"CentreRange.HighMHz":    {ruled, narrows},
	"CentreRange.Slices":     {ruled, narrows},
	"Usage.Slots":            {taken, narrows},
	"Usage.Converters":       {harmless("the packer uses no converter"), narrows},
	"Usage.Regenerators":     {modeless, narrows},
	"Usage.Groups":           {groupless, narrows},
	"GroupSlot.Group":        {groupless, narrows},
	"GroupSlot.Dropped":      {groupless, narrows},
	"GroupSlot.Channel":      {groupless, narrows},
	"Slot.Link":              {taken, narrows},
	"Slot.Channel":           {taken, narrows},

	"Node.ID":         {inGraph, inGraph},
	"Node.Name":       {noRole, noRole},
	"Node.RouterID":   {noRole, noRole},
	"Node.RouterIDv6": {noRole, noRole},
	"Node.Position":   {noRole, noRole},
	"Node.Tuning":     {refused(func(p parts) { p.Nodes[0].Tuning = new(wavelength.Of(3, 4)) }), narrows},
	"Node.Converters": {refused(func(p parts) { // where a demand needs one
		p.Nodes[1].Converters, p.Links = &topology.Converters{}, p.Links[:2]
		p.Links[0].Barred, p.Links[1].Barred = wavelength.Range(0, 47), wavelength.Range(48, 95)
	}), harmless("a flow may change channel anywhere")},
	"Node.ConverterRange": {harmless("the packer uses no converter"), harmless("a flow may change channel anywhere")},
	"Node.Regenerators":   {modeless, harmless("a flow may go any distance, and change channel anywhere")},
	"Node.Groups":         {contended, funnelled},
	"Node.Down":           {closed, closed},
	"Node.Out":            {inGraph, inGraph},
	"Node.In":             {inGraph, inGraph},

	"Link.ID":            {inGraph, inGraph},
	"Link.From":          {inGraph, inGraph},
	"Link.To":            {inGraph, inGraph},
	"Link.Reverse":       {inGraph, inGraph},
	"Link.Name":          {noRole, noRole},
	"Link.KM":            {rated, inCost},
	"Link.HasKM":         {rated, inCost},
	"Link.LatencyUS":     {rated, inCost},
	"Link.HasLatency":    {rated, inCost},
	"Link.Down":          {closed, closed},
	"Link.TEMetric":      {honoured("it breaks ties between routes"), inCost},
	"Link.IGPMetric":     {rated, inCost},
	"Link.FromInterface": {noRole, noRole},
	"Link.ToInterface":   {noRole, noRole},
	"Link.FromAddress":   {noRole, noRole},
	"Link.ToAddress":     {noRole, noRole},
	"Link.SRLGs":         {honoured("a link of an excluded group has no free channel"), narrows},
	"Link.AdminGroups":   {harmless("it matters only to requests that select by it, which are refused"), narrows},
	"Link.Barred":        {inFree, inFree},
	"Link.Occupied":      {inFree, inFree},
	"Link.GSNRdB":        {modeless, narrows},
	"Link.HasGSNR":       {modeless, narrows},
}

// exportedFields adds the fields of a type, and of the structs within it.
func exportedFields(typ reflect.Type, names map[string]bool) {
	switch typ.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		exportedFields(typ.Elem(), names)
	case reflect.Struct:
		for i := range typ.NumField() {
			field := typ.Field(i)
			name := typ.Name() + "." + field.Name
			if field.IsExported() && !names[name] && typ != reflect.TypeFor[topology.Position]() {
				names[name] = true
				exportedFields(field.Type, names)
			}
		}
	}
}

func TestThePackerAndTheBoundRuleOnEveryField(t *testing.T) {
	fields := map[string]bool{}
	for _, typ := range []reflect.Type{reflect.TypeFor[Problem](), reflect.TypeFor[topology.Node](), reflect.TypeFor[topology.Link]()} {
		exportedFields(typ, fields)
	}
	for name := range fields {
		for i, who := range []string{"the packing gate (packing.go)", "the flow bound (bound.go)"} {
			if reflect.ValueOf(rulings[name][i]).IsZero() {
				t.Errorf("%s has not ruled on %s: honour it, refuse it or say why it is harmless, and add it to rulings", who, name)
			}
		}
	}
	for name, both := range rulings {
		if !fields[name] {
			t.Errorf("there is a ruling on %s, which is no field", name)
		}
		if both[1].refused != nil {
			t.Errorf("the flow bound has no gate to refuse %s with", name)
		}
	}
}

// changed returns two plain demands on a triangle, after a change.
func changed(t *testing.T, change func(parts)) (*rwa.State, *Problem) {
	t.Helper()
	spec := topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}},
		Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "B", To: "C"}, {From: "A", To: "C"}},
	}
	p := &Problem{Objective: MinWavelengths, Demands: []Demand{{Request: rwa.Request{To: 2}}, {Request: rwa.Request{To: 2}}}}
	change(parts{Spec: &spec, Problem: p, first: &p.Demands[0].Request})
	topo, err := topology.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return rwa.NewState(topo), p
}

func TestOnlyPlainProblemsArePacked(t *testing.T) {
	changes := map[string]func(parts){
		"plain":       func(parts) {},
		"banned turn": func(p parts) { p.Nodes[1].BannedTurns = []topology.Turn{{From: "A-B", To: "B-C"}} },
		"sink tuning": func(p parts) { p.Nodes[2].Tuning = new(wavelength.Of(3, 4)) },
	}
	for name, both := range rulings {
		if both[0].refused != nil {
			changes[name] = both[0].refused
		}
	}
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			state, p := changed(t, change)
			in, err := newInstance(t.Context(), state, p, true)
			if err != nil || in.blocked.Reason != rwa.NotBlocked {
				t.Fatalf("a demand cannot be placed, which closes the gate by itself: %v", err)
			}
			if packed := in.packable() != nil; packed != (name == "plain") {
				t.Errorf("packed is %v", packed)
			}
		})
	}
}

func TestFieldsThatNoSetMayHaveAreRefused(t *testing.T) {
	for name, both := range rulings {
		for _, r := range both {
			if r.rejected == nil {
				continue
			}
			state, p := changed(t, r.rejected)
			_, err := Solve(t.Context(), state, p, Options{MaxRounds: 1})
			if _, bad := errors.AsType[*rwa.RequestError](err); !bad {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}
