package grpcapi

import (
	"testing"

	"google.golang.org/grpc/codes"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const (
	twoNodes  = "nodes: [{name: A}, {name: D}]\nlinks: [{name: AD, from: A, to: D, km: 100}]\n"
	oneMode   = "transceivers: [{name: T, modes: [{name: 100G, gbps: 100, ghz: 37.5}]}]\n"
	wideFixed = "grid: {spacing_ghz: 100, channels: 4}\n"
)

func wantViolation(t *testing.T, err error, want string) {
	t.Helper()
	wantCode(t, err, codes.InvalidArgument)
	if field, _, _ := Violation(err); field != want {
		t.Errorf("got %v, want an error of %s", err, want)
	}
}

func TestReplaceTopologyRefitsTheNetwork(t *testing.T) {
	c := newCaller(t, kite)
	const equipment = `equipment: "transceivers: [{name: T, modes: [{name: 100G, gbps: 100, ghz: 37.5}]}]"`
	for options, want := range map[string]struct {
		slices       uint32
		centreGHz    float64
		transceivers int
	}{
		"slices: 20":                {slices: 20, centreGHz: 6.25},
		"slices: 30 centre_ghz: 25": {slices: 30, centreGHz: 25},
		equipment:                   {slices: 384, centreGHz: 6.25, transceivers: 1},
		"channels: 4 " + equipment:  {transceivers: 1},
	} {
		c.ok(c.replace(twoNodes, options))
		out, err := c.GetTopology(t.Context(), &rwav1.GetTopologyRequest{})
		c.ok(out, err)
		network := out.GetTopology()
		grid := network.GetGrid().GetFlexible()
		if grid.GetSlices() != want.slices || grid.GetCentreGhz() != want.centreGHz || len(network.GetTransceivers()) != want.transceivers {
			t.Errorf("%s: got %v", options, network)
		}
	}
	for options, field := range map[string]string{
		"slices: 4097":              "slices",
		"slices: 8 channels: 2":     "slices",
		"slices: 8 centre_ghz: 10":  "centre_ghz",
		"slices: 8 centre_ghz: nan": "centre_ghz",
		"centre_ghz: 25":            "content", // whose grid is fixed
		`regenerators: "A=some"`:    "regenerators",
		`regenerators: "Z=1"`:       "content", // which has no such node
		`equipment: "nodes: []"`:    "equipment",
	} {
		_, err := c.replace(twoNodes, options)
		wantViolation(t, err, field)
	}
}

func TestACurrentPathCannotNameAMode(t *testing.T) {
	c := newCaller(t, kite)
	c.ok(c.replace(twoNodes+oneMode, "slices: 16"))
	optimize := func(more string) error {
		_, err := c.Optimize(t.Context(), parse(t, &rwav1.OptimizeRequest{}, `set {demands {demand {source: "A" destination: "D" gbps: 100}
			current {hops {link: "AD" from_node: "A" channel {index: 4 slices: 3}} `+more+`}}}`))
		return err
	}
	c.ok(nil, optimize(""))
	for field, value := range map[string]string{"transceiver": `"T"`, "transceiver_mode": `"100G"`, "carriers": "1", "carrier_ghz": "50"} {
		wantViolation(t, optimize(field+": "+value), "set.demands[0].current."+field)
	}
}

func TestARateThatChoosesNoModeLeavesTheWidth(t *testing.T) {
	c := newCaller(t, kite)
	c.ok(c.replace(wideFixed+twoNodes, ""))
	c.add(`id: "former" ` + demandAD)
	c.ok(c.replace("grid: {slice_ghz: 12.5, low_thz: 191.35, slices: 32, guard_ghz: 12.5}\n"+twoNodes, ""))
	c.add(`id: "given" path {hops {link: "AD" from_node: "A" channel {index: 8 slices: 8}}}`)
	for _, id := range []string{"former", "given"} {
		for _, step := range []struct {
			resize string
			ghz    float64
		}{{resize: "gbps: 200", ghz: 100}, {resize: "ghz: 25", ghz: 37.5}} {
			out, err := c.reroute(`id: "` + id + `" resize {` + step.resize + `}`)
			if got := out.GetLightpath().GetPath().GetGhz(); got != step.ghz {
				t.Errorf("%s, with %s: got %v GHz and %v, want %v", id, step.resize, got, err, step.ghz)
			}
		}
	}
}

func TestAWatchShowsOldEventsOnTheNewGrid(t *testing.T) {
	c := newCaller(t, kite)
	c.ok(c.replace(wideFixed+twoNodes, ""))
	page, err := c.ListLightpaths(t.Context(), &rwav1.ListLightpathsRequest{})
	c.ok(page, err)
	c.add(`id: "x" ` + demandAD)
	for _, step := range []struct {
		options string
		slices  uint32
	}{{options: "slices: 32", slices: 8}, {options: "", slices: 0}} {
		c.ok(c.replace(wideFixed+twoNodes, step.options))
		stream, err := c.Watch(t.Context(), &rwav1.WatchRequest{After: new(page.GetRevision())})
		c.ok(stream, err)
		c.ok(stream.Recv()) // which has no event
		out, err := stream.Recv()
		c.ok(out, err)
		l := out.GetEvent().GetLightpath()
		if l.GetCondition() != rwav1.Condition_CONDITION_UP || l.GetPath().GetHops()[0].GetChannel().GetSlices() != step.slices {
			t.Errorf("after %q: %v", step.options, l)
		}
	}
}
