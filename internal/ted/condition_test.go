package ted

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/rwad/rwad/rwa"
)

func TestListsAndCountsByCondition(t *testing.T) {
	db, ctx := New(read(t, triangle)), t.Context()
	census, network := NewCensus(db), db.Snapshot().Topology()
	expect := func(up, down, stranded string) {
		t.Helper()
		for condition, want := range map[Condition]string{Up: up, Down: down, Stranded: stranded} {
			if got := listed(db, Filter{Condition: condition}); got != want {
				t.Errorf("condition %d: %q, want %q", condition, got, want)
			}
		}
		want := Counts{Up: len(strings.Fields(up)), Down: len(strings.Fields(down)), Stranded: len(strings.Fields(stranded))}
		if got := census.Counts(); got != want {
			t.Errorf("counted %+v, want %+v", got, want)
		}
	}
	direct := func(channel int) rwa.Path {
		return rwa.Path{{Link: 4, Channel: channel, ReverseChannel: rwa.NoChannel}}
	}
	expect("", "", "")
	must(db.ReservePath(ctx, network, Reservation{ID: "a"}, along(0, 0)))
	must(db.ReservePath(ctx, network, Reservation{ID: "b"}, direct(0)))
	must(db.ReservePath(ctx, network, Reservation{ID: "two"}, direct(1)))
	second := Action{ID: "two", Setup: true, Leg: Leg{Route: RouteOf(network, along(1, 1))}}
	if _, _, err := db.Apply(ctx, must(must(db.Draft(ctx)).Steps([]Action{second}))); err != nil {
		t.Fatal(err)
	}
	expect("a b two", "", "")

	must(db.SetDown(ctx, Element{Node: "B"}, true))
	expect("b two", "a two", "")
	first := must(db.List(ctx, Filter{Condition: Down, Limit: 1}))
	last := must(db.List(ctx, Filter{Condition: Down, Limit: 1, After: "a"}))
	if ids(first.Lightpaths) != "a" || !first.More || ids(last.Lightpaths) != "two" || last.More {
		t.Errorf("pages of one: %+v, %+v", first, last)
	}

	must(db.Replace(ctx, read(t, line), ReplaceOptions{Force: true}))
	expect("", "a two", "b two")
}

func TestACensusOutlastsAStuckWriter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := New(read(t, line))
		census, release := NewCensus(db), make(chan struct{})
		defer close(release)
		must(reserve(db, Reservation{}))
		earlier := census.Counts()
		must(reserve(db, Reservation{}))
		db.submit("", func(*txn) error { <-release; return nil })
		if got := census.Counts(); got != earlier || got.Up != 1 {
			t.Errorf("got %+v, want the earlier %+v", got, earlier)
		}
	})
}
