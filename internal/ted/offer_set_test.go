package ted

import (
	"slices"
	"testing"
	"time"

	"github.com/rwad/rwad/rwa"
)

func TestASetReusesOnlyItsOwnChannels(t *testing.T) {
	network := read(t, line)
	db := New(network)
	known := must(must(reserve(db, Reservation{})).Lightpath.Route.Path(network))
	on := func(channel int) rwa.Path {
		path := slices.Clone(known)
		path[0].Channel, path[1].Channel = channel, channel
		return path
	}
	for _, c := range []struct {
		paths []rwa.Path
		want  []bool
	}{
		{[]rwa.Path{known, on(2), nil}, []bool{true, true, true}},
		{[]rwa.Path{known[:1]}, []bool{false}},
		{[]rwa.Path{on(2), on(2)[1:]}, []bool{false, false}},
	} {
		state, own, err := db.Owned(t.Context(), network, c.paths)
		if err != nil || !slices.Equal(own, c.want) {
			t.Fatalf("%v: own %v, %v", c.paths, own, err)
		}
		for i, path := range c.paths {
			if own[i] {
				wantError(t, state.Release(path), nil)
			}
		}
	}

	answer := []rwa.Path{on(2), known}
	wantError(t, db.OfferAll(t.Context(), network, answer, nil, time.Hour, "node"), ErrTaken)
	current := []Replaced{{Path: known, By: Requester{Peer: "node"}}}
	wantError(t, db.OfferAll(t.Context(), network, answer, current, time.Hour, "node"), ErrTaken) // it is reserved
	must(db.Remove(t.Context(), listed(db, Filter{})))
	report(t, db.Attach("node", time.Hour), 1, 1, known[0].Channel, known[1].Channel)
	wantError(t, db.OfferAll(t.Context(), network, answer, current, time.Hour, "node"), nil)
	wantError(t, db.OfferAll(t.Context(), network, answer[:1], nil, time.Hour, "node"), ErrTaken)
}
