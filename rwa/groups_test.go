package rwa_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// star returns a hub H, which is node 0, with some groups, and three spokes of one channel.
func star(t *testing.T, groups ...topology.GroupSpec) *rwa.State {
	grid, _ := wavelength.DefaultGrid().WithChannels(1)
	return rwa.NewState(build(t, topology.Spec{
		Grid:  grid,
		Nodes: []topology.NodeSpec{{Name: "H", AddDrop: groups}, {Name: "A"}, {Name: "B"}, {Name: "C"}},
		Links: []topology.LinkSpec{{From: "H", To: "A"}, {From: "H", To: "B"}, {From: "H", To: "C"}},
	}))
}

func TestAGroupAddsAndDropsEachChannelOnce(t *testing.T) {
	state := star(t, topology.GroupSpec{Name: "g"})
	before := state.Clone()
	added := compute(t, state, rwa.Request{To: 1})
	if err := state.Occupy(added.Path); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		from, to topology.NodeID
		found    bool
	}{{0, 2, false}, {2, 0, true}, {2, 3, true}} {
		if got := compute(t, state, rwa.Request{From: c.from, To: c.to}); got.Found != c.found {
			t.Errorf("%d to %d: %+v", c.from, c.to, got)
		}
	}
	req := rwa.Request{To: 2}
	second := compute(t, before, req)
	if err := state.Occupy(second.Path); !errors.Is(err, rwa.ErrUnavailable) || !state.Occupied(2).Empty() {
		t.Errorf("a second lightpath: %v", err)
	}
	if err := rwa.Check(state, &req, &second); err == nil || !strings.Contains(err.Error(), "cannot add channel 0") {
		t.Errorf("Check: %v", err)
	}
	if err := state.Release(added.Path); err != nil || state.Occupy(second.Path) != nil {
		t.Errorf("after a release: %v", err)
	}

	free := star(t, topology.GroupSpec{Name: "g", Contentionless: true})
	for to := range topology.NodeID(3) {
		if result := compute(t, free, rwa.Request{To: to + 1}); !result.Found || free.Occupy(result.Path) != nil {
			t.Errorf("a contentionless group: %+v", result)
		}
	}
}

func TestCheckRefusesWrongGroups(t *testing.T) {
	state := star(t, topology.GroupSpec{Name: "g"}, topology.GroupSpec{Name: "down", Down: true}, topology.GroupSpec{Name: "far", Links: []string{"H-B"}}, topology.GroupSpec{Name: "other"})
	req := rwa.Request{To: 1, FromGroups: []topology.GroupID{1, 2, 3}}
	for group, want := range []string{"takes no add/drop group", "", "is down", "does not reach", "not one that was asked for", "has no add/drop group 5"} {
		result := compute(t, state, req)
		result.Path = slices.Clone(result.Path)
		result.Path[0].FromGroup = topology.GroupID(group)
		if err := rwa.Check(state, &req, &result); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("group %d: got %v, want %q", group, err, want)
		}
	}
}

func TestBlockedEndsNameTheirGroups(t *testing.T) {
	for want, group := range map[string]topology.GroupSpec{
		`the links have room, but the add/drop groups of "H" have none of it free`: {Name: "g", Occupied: wavelength.Of(0)},
		`each add/drop group of "H" that it may take is down`:                      {Name: "g", Down: true},
		`no add/drop group of "H" that it may take reaches link "H-A"`:             {Name: "g", Links: []string{"H-B"}},
	} {
		for _, req := range []rwa.Request{{To: 1}, {From: 1}} {
			if got, err := new(rwa.Searcher).Explain(t.Context(), star(t, group), &req); !strings.Contains(got, want) {
				t.Errorf("got %q (%v), want %q", got, err, want)
			}
		}
	}
}

func TestWhatTheTopologyHasDownStaysDown(t *testing.T) {
	state := rwa.NewState(build(t, topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C", Down: true}},
		Links: []topology.LinkSpec{{From: "A", To: "B", Down: true}, {From: "A", To: "C"}},
	}))
	state.SetLinkUp(1, true)
	state.SetNodeUp(2, true)
	for link := range topology.LinkID(4) {
		if state.LinkUp(link) || !state.Free(link).Empty() {
			t.Errorf("link %d is up", link)
		}
	}
}
