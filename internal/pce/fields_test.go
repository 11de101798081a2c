package pce

import (
	"net/netip"
	"reflect"
	"testing"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// A ruling says what the PCE's short cuts do with a field of rwa.Request.
type ruling struct {
	// waits says that only the database's writer can honour it, so a session's reader must not answer.
	waits bool
	// notInSets says that a set honours it by other means than its member's demand.
	notInSets bool
}

var rulings = map[string]ruling{
	"From": {}, "To": {}, "Bidirectional": {}, "Search": {}, "K": {}, "Policy": {}, "Metric": {},
	"Via": {}, "Include": {}, "Exclude": {}, "Bounds": {}, "AdminGroups": {}, "Channels": {}, "Gbps": {},
	"AssumeTaken": {}, "Seed": {}, "MaxSteps": {},
	// An assigner is told the width that these come to on the route, and its answer is checked against them.
	"Slices": {}, "GHz": {}, "Transceiver": {}, "TransceiverMode": {}, "CarrierGHz": {},
	// An assigner is asked about one segment at a time, and must answer without a regenerator.
	"Transparent": {},
	// PCEP cannot name a group. An assigner is told the channels that these leave, and its answer is given one of them.
	"FromGroups": {}, "ToGroups": {},

	"AssumeFree": {waits: true, notInSets: true}, // readState makes it the demand's current path
	"Objective":  {notInSets: true},              // readObjective settles one for all
	"Mode":       {notInSets: true},              // a set assigns channels to all, and shown hides them
	"WantUsable": {notInSets: true},              // shown supplies them
}

// fill gives a value, and all of its parts, something other than zero.
func fill(t *testing.T, v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[rwa.Policy]():
		v.Set(reflect.ValueOf(rwa.Random))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(t, v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
	case v.Kind() == reflect.String:
		v.SetString("x")
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt(), v.CanUint(), v.CanFloat():
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	default:
		t.Fatalf("fill must learn to make a %v", v.Type())
	}
}

func TestNoShortCutIgnoresARequestField(t *testing.T) {
	s, network := newServer(square()).newSession(netip.MustParseAddrPort("127.0.0.1:1")), square()
	g := pcep.Group{RP: rp(1, 0), Objects: []pcep.Object{ends('A', 'C')}}
	var fresh solver
	if code := fresh.read(s, network, &fresh.nodes, g, nil); code != 0 {
		t.Fatal(code)
	}
	for field := range reflect.TypeFor[rwa.Request]().Fields() {
		rule, ruled := rulings[field.Name]
		if !ruled {
			t.Errorf("rule on Request.%s: may a session's reader answer with it (solver.waits), does a set keep it "+
				"(query.demand), and must an assigner be told (tandem's assignment and PinnedTo)?", field.Name)
			continue
		}
		v := solver{query: fresh.query}
		value := reflect.ValueOf(&v.request).Elem().FieldByIndex(field.Index)
		fill(t, value)
		if v.waits() != rule.waits {
			t.Errorf("with %s, the request waits: %v", field.Name, v.waits())
		}
		inSet := reflect.ValueOf(v.demand().Request).FieldByIndex(field.Index)
		if kept := reflect.DeepEqual(inSet.Interface(), value.Interface()); kept == rule.notInSets {
			t.Errorf("a set keeps %s: %v", field.Name, kept)
		}
		if v.read(s, network, &v.nodes, g, nil); !reflect.DeepEqual(v.request, fresh.request) {
			t.Errorf("%s is left over for the solver's next request", field.Name)
		}
	}
}
