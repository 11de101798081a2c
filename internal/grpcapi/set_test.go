package grpcapi

import (
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/grpc/codes"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func TestOptimize(t *testing.T) {
	c := newCaller(t, kite)
	optimize := func(text string) (*rwav1.SetSolution, error) {
		out, err := c.Optimize(t.Context(), parse(t, &rwav1.OptimizeRequest{}, text))
		return out.GetSolution(), err
	}
	const two = `demands {count: 2 ` + demandAD + `} `
	if s, err := optimize(`set {` + two + `groups {members: 0 diverse: DIVERSITY_LINK}}`); s.GetValue() != 60 || !s.GetOptimal() || len(s.GetResults()) != 2 {
		t.Errorf("a diverse pair: %v, %v", s, err)
	}
	s, err := optimize(`set {partial: true ` + two + `demands {demand {source: "A" destination: "Island"}}}`)
	if s.GetPlaced() != 2 || s.GetResults()[2].GetDemand() != 1 || s.GetResults()[2].GetBlocked().GetReason() != rwav1.Reason_REASON_NO_ROUTE {
		t.Errorf("a partial set: %v, %v", s, err)
	}
	for text, want := range map[string]string{
		``: "set",
		`set {` + two + `} options {time_limit {seconds: 301}}`:            "options.time_limit",
		`set {` + two + `demands {demand {source: "A" destination: "A"}}}`: "set.demands[1].demand.destination",
		`set {` + two + `demands {priority: 8 ` + demandAD + `}}`:          "set.demands[1].priority",
		`set {` + two + `groups {members: 1}}`:                             "set.groups[0].members[0]",
		`set {` + two + `max_utilization: 2}`:                              "set.max_utilization",
		`set {demands {count: 4000000000 ` + demandAD + `}}`:               "set.demands",
	} {
		_, err := optimize(text)
		if field, _, _ := Violation(err); field != want {
			t.Errorf("%s: %v, want %s blamed", text, err, want)
		}
	}

	c.add(`path {hops {link: "AC" from_node: "A" channel {index: 0}}}`)
	const current = `set {demands {` + demandAD + ` current {hops {link: "AC" from_node: "A" channel {index: 0}} hops {link: "CD" from_node: "C" channel {index: 0}}}}}`
	_, err = optimize(current)
	wantCode(t, err, codes.FailedPrecondition)
}

func TestASetIsReservedWholeOrNotAtAll(t *testing.T) {
	c, empty := newCaller(t, kite), open(t, kite)
	add := func(text string) (*rwav1.AddLightpathSetResponse, error) {
		return c.AddLightpathSet(t.Context(), parse(t, &rwav1.AddLightpathSetRequest{}, `id: "s" `+text))
	}
	if out, err := add(`set {demands {count: 9 ` + demandAD + `}}`); out.GetSolution().GetBlocked() == nil || len(c.audit(empty)) > 0 {
		t.Errorf("more than fit: %v, %v", out, err)
	}
	const set = `set {demands {count: 2 ` + demandAD + `} demands {` + demandAD + `} groups {members: 0 diverse: DIVERSITY_LINK} exclude {resource {node: "B"}}}`
	for _, repeated := range []bool{false, true} {
		if out, err := add(set); out.GetRepeated() != repeated || out.GetReserved().GetTotal() != 3 || len(c.audit(empty)) != 3 {
			t.Errorf("repeated %v: %v, %v", repeated, out, err)
		}
	}
	_, err := add(`set {demands {` + demandAD + `}}`)
	wantCode(t, err, codes.AlreadyExists)
	_, err = c.reroute(`id: "s/0"`)
	wantCode(t, err, codes.InvalidArgument)
	if out, err := c.reroute(`id: "s/2"`); out.GetLightpath().GetPath().GetCost() != 40 {
		t.Errorf("a member forgot the set's exclusion: %v, %v", out, err)
	}
}

func TestASetOfSlots(t *testing.T) {
	file := filepath.Join(t.TempDir(), "pair.yaml")
	const network = `{grid: {slice_ghz: 12.5, slices: 20}, nodes: [{name: A}, {name: B}], links: [{from: A, to: B, km: 100}],
transceivers: [{name: T, modes: [{name: 100G, gbps: 100, ghz: 37.5}]}]}`
	if err := os.WriteFile(file, []byte(network), 0o600); err != nil {
		t.Fatal(err)
	}
	c := newCaller(t, file)
	const ends = `source: "A" destination: "B" `
	const set = `set {objective: SET_OBJECTIVE_SPECTRUM demands {demand {` + ends + `gbps: 200}} demands {demand {` + ends + `ghz: 25}}}`
	out, err := c.Optimize(t.Context(), parse(t, &rwav1.OptimizeRequest{}, set))
	if s := out.GetSolution(); s.GetValue() != 8 || s.GetBound() != 8 || s.GetResults()[0].GetPath().GetCarriers() != 2 {
		t.Fatalf("got %v, %v", s, err)
	}
	added, err := c.AddLightpathSet(t.Context(), parse(t, &rwav1.AddLightpathSetRequest{}, `id: "s" `+set))
	if added.GetReserved().GetTotal() != 2 {
		t.Fatalf("got %v, %v", added, err)
	}
	if path := added.GetReserved().GetLightpaths()[0].GetPath(); path.GetGhz() != 75 || path.GetTransceiverMode() != "100G" {
		t.Errorf("the reserved path is %v", path)
	}
	_, err = c.Optimize(t.Context(), parse(t, &rwav1.OptimizeRequest{}, `set {demands {demand {`+ends+`ghz: -1}}}`))
	if field, _, _ := Violation(err); field != "set.demands[0].demand.ghz" {
		t.Errorf("a negative width: %v", err)
	}
}
