package ted

import (
	"slices"
	"testing"
)

func TestLightpathsThatSwapChannelsDoSoInOneCommit(t *testing.T) {
	db := New(read(t, line))
	a, b := must(reserve(db, Reservation{ID: "a"})).Lightpath, must(reserve(db, Reservation{ID: "b"})).Lightpath
	downA, downB := Action{ID: "a", Setup: false, Leg: *a.Leg(Primary)}, Action{ID: "b", Setup: false, Leg: *b.Leg(Primary)}
	upA, upB := Action{ID: "a", Setup: true, Leg: *b.Leg(Primary)}, Action{ID: "b", Setup: true, Leg: *a.Leg(Primary)}
	for _, wrong := range [][]Action{{upA}, {downA}, {downA, upA}} {
		if steps, err := must(db.Draft(t.Context())).Steps(wrong); err == nil {
			t.Errorf("a lightpath is lost or double-booked by %v", steps)
		}
	}

	steps := must(must(db.Draft(t.Context())).Steps([]Action{downA, downB, upA, upB}))
	commits := db.Stats().Commits
	if _, applied, err := db.Apply(t.Context(), steps); applied != 1 || db.Stats().Commits != commits+1 {
		t.Fatalf("applied %d of %d steps: %v", applied, len(steps), err)
	}
	// The same channels are in use as before, which must not hide that the step is done.
	if done, applied, err := db.Apply(t.Context(), steps); done != 1 || applied != 0 {
		t.Errorf("again: %d done, %d applied, %v", done, applied, err)
	}
	if got := must(db.Get(t.Context(), "a")); !slices.Equal(got.Route, b.Route) || got.Next != nil {
		t.Errorf("after the swap: %+v", got)
	}
}
