package grpcapi

import (
	"reflect"
	"testing"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
)

// A field that the conversion forgot would be accepted and ignored.
func TestEveryFieldOfADemandReachesTheSearch(t *testing.T) {
	values := map[string]string{
		"source": `"n3"`, "destination": `"n3"`, "mode": "MODE_ROUTE", "bidirectional": "BIDIRECTIONAL_SAME",
		"algorithm": `"first-fit"`, "k": "2", "policy": `"most-used"`, "metric": "METRIC_HOPS", "objective": "OBJECTIVE_LOAD",
		"via": `{node: "n2"}`, "include": `{resource {node: "n3"}}`, "exclude": `{resource {node: "n3"}}`,
		"bounds": "{max: 3}", "admin_groups": "{include_any: 1}", "channels": "{allowed {indexes: 1}}",
		"gbps": "100", "ghz": "25", "transceiver": `"t"`, "transceiver_mode": `"m"`, "carrier_ghz": "75", "slices": "4", "seed": "1", "max_steps": "1",
	}
	ring, err := testbeds.Load("ring:4")
	if err != nil {
		t.Fatal(err)
	}
	resolve := func(text string) (req rwa.Request) {
		d := &rwav1.Demand{Source: "n1", Destination: "n2"}
		proto.Merge(d, parse(t, &rwav1.Demand{}, text))
		if err := (demand{d}).Resolve(ring, &req); err != nil {
			t.Fatal(text, err)
		}
		return req
	}
	fields := (&rwav1.Demand{}).ProtoReflect().Descriptor().Fields()
	for i := range fields.Len() {
		switch name := string(fields.Get(i).Name()); {
		case name == "diverse_from": // it needs lightpaths, and has tests of its own
		case values[name] == "":
			t.Errorf("Demand.%s has no value in this test", name)
		case reflect.DeepEqual(resolve(name+": "+values[name]), resolve("")):
			t.Errorf("Demand.%s does not change the request", name)
		}
	}
}
