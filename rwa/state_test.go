package rwa_test

import (
	"errors"
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
)

func TestClonesNeverSeeEachOthersChanges(t *testing.T) {
	topo, err := testbeds.Load("ring:40")
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		states, models := []*rwa.State{rwa.NewState(topo)}, []map[rwa.Slot]bool{{}}
		for range 40 {
			i := rapid.IntRange(0, len(states)-1).Draw(t, "state")
			if rapid.IntRange(0, 5).Draw(t, "clone") == 0 {
				states, models = append(states, states[i].Clone()), append(models, maps.Clone(models[i]))
			}
			slot := rwa.Slot{Link: topology.LinkID(rapid.IntRange(30, 33).Draw(t, "link")), Channel: rapid.IntRange(63, 64).Draw(t, "channel")}
			models[i][slot] = rapid.Bool().Draw(t, "occupied")
			states[i].SetOccupied(slot.Link, slot.Channel, models[i][slot])
		}
		for i, state := range states {
			for channel := 63; channel <= 64; channel++ {
				use := 0
				for link := topology.LinkID(30); link <= 33; link++ {
					want := models[i][rwa.Slot{Link: link, Channel: channel}]
					if state.Occupied(link).Has(channel) != want || state.Free(link).Has(channel) == want {
						t.Fatalf("state %d: channel %d of link %d should be occupied: %v", i, channel, link, want)
					}
					if want {
						use++
					}
				}
				if state.ChannelUse(channel) != use {
					t.Fatalf("state %d counts channel %d on %d links, not %d", i, channel, state.ChannelUse(channel), use)
				}
			}
		}
	})
}

func TestOccupyTakesAllOrNothing(t *testing.T) {
	state := network(t, "converters: {count: 1}", "from: A, to: B", "from: B, to: C")
	path := func(first, second int) rwa.Path {
		return rwa.Path{{Link: 0, Channel: first, ReverseChannel: rwa.NoChannel}, {Link: 2, Channel: second, ReverseChannel: rwa.NoChannel}}
	}
	if err := state.Occupy(path(0, 1)); err != nil || state.ConvertersInUse(b) != 1 {
		t.Fatal(err, state.ConvertersInUse(b))
	}
	for _, clash := range []rwa.Path{path(1, 1), path(2, 3)} {
		if err := state.Occupy(clash); !errors.Is(err, rwa.ErrUnavailable) || state.Occupied(0).String() != "0" {
			t.Errorf("%v: %v, leaving %v", clash, err, state.Occupied(0))
		}
	}
	if err := state.Release(path(0, 0)); err == nil || state.Occupied(0).Empty() {
		t.Errorf("releasing a path that is half lit: %v", err)
	}
	if err := state.Release(path(0, 1)); err != nil || state.ConvertersInUse(b) != 0 || state.Free(2).Len() != 8 {
		t.Errorf("after release: %v, %v free", err, state.Free(2))
	}
}

func TestALinkThatIsDownOutlastsItsNode(t *testing.T) {
	state := network(t, "", "from: A, to: B")
	before := state.Clone()
	state.SetLinkUp(0, false)
	state.SetNodeUp(b, false)
	state.SetNodeUp(b, true)
	if state.LinkUp(0) || !state.Free(0).Empty() || !state.LinkUp(1) || !before.LinkUp(0) {
		t.Errorf("up: %v and %v; in the clone: %v", state.LinkUp(0), state.LinkUp(1), before.LinkUp(0))
	}
}
