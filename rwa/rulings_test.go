package rwa

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// Three shortcuts look at only some fields: answerPlainly, the start of a query without
// constraints, and the routes that requests share. A field that is added must be taught to
// each, or shut it. These tables record the decision, and the tests hold the code to them.

type ruling uint8

const (
	honoured       ruling = iota // the shortcuts read it
	notPlain                     // answerPlainly declines; it does not bear on routes or free channels
	limitsRoutes                 // it counts in hasRouteConstraints
	limitsChannels               // it counts in hasChannelConstraints
)

var requestRulings = map[string]struct {
	ruling
	set func(*Request)
}{
	"From":                     {honoured, func(r *Request) { r.From = 1 }},
	"To":                       {honoured, func(r *Request) { r.To = 1 }},
	"Bidirectional":            {honoured, func(r *Request) { r.Bidirectional = SameChannel }},
	"Search":                   {honoured, func(r *Request) { r.Search = KShortest }},
	"K":                        {honoured, func(r *Request) { r.Search, r.K = KShortest, 1 }},
	"Metric":                   {honoured, func(r *Request) { r.Metric = MetricHops }},
	"Seed":                     {honoured, func(r *Request) { r.Seed = 1 }},     // first-fit draws nothing
	"MaxSteps":                 {honoured, func(r *Request) { r.MaxSteps = 9 }}, // the shortest route costs none
	"GHz":                      {honoured, func(r *Request) { r.Search, r.GHz = KShortest, 25 }},
	"Gbps":                     {honoured, func(r *Request) { r.Search, r.Gbps = KShortest, 300 }},
	"Transparent":              {honoured, func(r *Request) { r.Transparent = true }}, // no plain answer is regenerated
	"CarrierGHz":               {notPlain, func(r *Request) { r.Search, r.Gbps, r.CarrierGHz = KShortest, 100, 50 }},
	"AssumeFree.Regenerators":  {limitsChannels, func(r *Request) { r.AssumeFree.Regenerators = []topology.NodeID{1} }},
	"AssumeTaken.Regenerators": {limitsChannels, func(r *Request) { r.AssumeTaken.Regenerators = []topology.NodeID{1} }},
	"FromGroups":               {limitsRoutes, func(r *Request) { r.FromGroups = []topology.GroupID{1} }},
	"ToGroups":                 {limitsRoutes, func(r *Request) { r.ToGroups = []topology.GroupID{2} }},
	"AssumeFree.Groups":        {limitsChannels, func(r *Request) { r.AssumeFree.Groups = []GroupSlot{{Group: 1}} }},
	"AssumeTaken.Groups":       {limitsChannels, func(r *Request) { r.AssumeTaken.Groups = []GroupSlot{{Group: 1}} }},
	"Slices":                   {notPlain, func(r *Request) { r.Slices = 2 }},
	"Transceiver":              {notPlain, func(r *Request) { r.Search, r.Transceiver = KShortest, "t" }},
	"TransceiverMode":          {notPlain, func(r *Request) { r.Search, r.TransceiverMode = KShortest, "m" }},
	"Mode":                     {notPlain, func(r *Request) { r.Mode = ModeRoute }},
	"Policy":                   {notPlain, func(r *Request) { r.Policy = MostUsed }},
	"Objective":                {notPlain, func(r *Request) { r.Objective = MinLoad }},
	"WantUsable":               {notPlain, func(r *Request) { r.WantUsable = true }},
	"Via":                      {limitsRoutes, func(r *Request) { r.Mode, r.Via = ModeAssign, []Resource{Link(4)} }},
	"Include":                  {limitsRoutes, func(r *Request) { r.Include = []Waypoint{{Resource: Link(4)}} }},
	"Exclude":                  {limitsRoutes, func(r *Request) { r.Exclude = []Exclusion{{Resource: Node(1)}} }},
	"Bounds":                   {limitsRoutes, func(r *Request) { r.Bounds = []Bound{{Metric: MetricHops, Max: 1}} }},
	"AdminGroups.ExcludeAny":   {limitsRoutes, func(r *Request) { r.AdminGroups.ExcludeAny = 1 }},
	"AdminGroups.IncludeAny":   {limitsRoutes, func(r *Request) { r.AdminGroups.IncludeAny = 1 }},
	"AdminGroups.IncludeAll":   {limitsRoutes, func(r *Request) { r.AdminGroups.IncludeAll = 1 }},
	"Channels":                 {limitsChannels, func(r *Request) { r.Channels = []ChannelRule{{Allowed: wavelength.Of(5)}} }},
	"AssumeFree.Slots":         {limitsChannels, func(r *Request) { r.AssumeFree.Slots = []Slot{{}} }},
	"AssumeFree.Converters":    {limitsChannels, func(r *Request) { r.AssumeFree.Converters = []topology.NodeID{1} }},
	"AssumeTaken.Slots":        {limitsChannels, func(r *Request) { r.AssumeTaken.Slots = []Slot{{Channel: 1}} }},
	"AssumeTaken.Converters":   {limitsChannels, func(r *Request) { r.AssumeTaken.Converters = []topology.NodeID{1} }},
}

// The fields of a node and of a link, by how the shortcuts come to respect them.
var (
	nodeRulings = map[string][]string{
		"the stored routes follow it":                        {"ID", "Out", "In", "Down"},
		"it does not bear on an answer":                      {"Name", "RouterID", "RouterIDv6", "Position.Lat", "Position.Lon"},
		"network.hasGroups shuts the shortcuts":              {"Groups"},
		"network.hasTuning shuts the shortcuts":              {"Tuning"},
		"network.hasRegenerators shuts them to modes":        {"Regenerators"},
		"it matters only where no channel is free all along": {"Converters", "ConverterRange"},
	}
	linkRulings = map[string][]string{
		"the stored routes follow it":                            {"ID", "From", "To", "Reverse", "KM", "HasKM", "TEMetric", "IGPMetric", "LatencyUS", "HasLatency", "Down"},
		"it does not bear on an answer":                          {"Name", "FromInterface", "ToInterface", "FromAddress", "ToAddress"},
		"network.hasFussyModes shuts them to modes that read it": {"GSNRdB", "HasGSNR"},
		"only a constraint of a request reads it":                {"SRLGs", "AdminGroups"},
		"the state's free channels have it in them":              {"Barred", "Occupied"},
	}
)

// fieldsOf lists a struct's fields, and those of the structs in it that have exported ones.
func fieldsOf(t reflect.Type) (names []string) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	for field := range t.Fields() {
		if !field.IsExported() {
			continue
		}
		inner := fieldsOf(field.Type)
		for _, name := range inner {
			names = append(names, field.Name+"."+name)
		}
		if inner == nil {
			names = append(names, field.Name)
		}
	}
	return names
}

func TestEveryFieldHasARuling(t *testing.T) {
	ruled := map[reflect.Type][]string{}
	for name := range requestRulings {
		ruled[reflect.TypeFor[Request]()] = append(ruled[reflect.TypeFor[Request]()], name)
	}
	for kind, rulings := range map[reflect.Type]map[string][]string{reflect.TypeFor[topology.Node](): nodeRulings, reflect.TypeFor[topology.Link](): linkRulings} {
		for _, names := range rulings {
			ruled[kind] = append(ruled[kind], names...)
		}
	}
	for kind, names := range ruled {
		for _, name := range fieldsOf(kind) {
			if !slices.Contains(names, name) {
				t.Errorf("%v.%s has no ruling: teach it to plain.go and query.go, or shut them to it, and list it in this file", kind, name)
			}
		}
	}
}

func TestShortcutsKeepToTheirRulings(t *testing.T) {
	for name, field := range requestRulings {
		spec := topology.Spec{
			Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}},
			Links: []topology.LinkSpec{
				{From: "A", To: "B", KM: new(1.0), Occupied: wavelength.Of(0), OccupiedReverse: wavelength.Of(1)},
				{From: "B", To: "C", KM: new(1.0)}, {From: "A", To: "C", KM: new(5.0)},
			},
			Transceivers: []topology.Transceiver{{Name: "t", Modes: []topology.Mode{{Name: "m", Gbps: 100, GHz: 25}}}},
		}
		if slices.Contains([]string{"GHz", "Gbps", "Slices"}, name) {
			spec.Grid, _ = wavelength.NewFlexGrid(wavelength.Flex{})
		}
		if strings.HasSuffix(name, "Groups") {
			spec.Nodes[0].AddDrop, spec.Nodes[2].AddDrop = []topology.GroupSpec{{Name: "a"}}, []topology.GroupSpec{{Name: "c"}}
		}
		topo, err := topology.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		state, req := NewState(topo), Request{To: 2}
		field.set(&req)
		general, err := Compute(t.Context(), state, req) // nothing is stored yet, so this takes no shortcut
		if err != nil {
			t.Fatal(name, err)
		}
		if _, err := Compute(t.Context(), state, Request{To: 2}); err != nil {
			t.Fatal(err)
		}
		var plain Result
		switch answered := answerPlainly(state, &req, &plain); {
		case answered != (field.ruling == honoured):
			t.Errorf("%s: answered plainly is %v", name, answered)
		case answered && !reflect.DeepEqual(plain, general):
			t.Errorf("%s: plainly %+v, but otherwise %+v", name, plain, general)
		case req.hasRouteConstraints() != (field.ruling == limitsRoutes), req.hasChannelConstraints() != (field.ruling == limitsChannels):
			t.Errorf("%s is not counted as the constraint that its ruling says", name)
		}
	}
}
