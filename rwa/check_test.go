package rwa_test

import (
	"strings"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

func TestCheckAtItsEdges(t *testing.T) {
	state := network(t, "converters: {count: 1}, tuning: [0-3]", "from: A, to: B", "from: B, to: C")
	state.SetConvertersInUse(b, 1)
	path := func(channels ...int) (p rwa.Path) {
		for i, channel := range channels {
			p = append(p, rwa.Hop{Link: topology.LinkID(2 * i), Channel: channel, ReverseChannel: rwa.NoChannel})
		}
		return p
	}
	freeing := func(nodes ...topology.NodeID) rwa.Usage { return rwa.Usage{Converters: nodes} }
	for i, test := range []struct {
		req  rwa.Request
		path rwa.Path
		want string
	}{
		{rwa.Request{To: c}, path(5, 5), ""}, // tuning does not bind light that passes through
		{rwa.Request{To: b}, path(5), "beyond the transceivers"},
		{rwa.Request{From: b, To: c}, path(5, 5)[1:], "beyond the transceivers"},
		{rwa.Request{To: c}, path(0, 1), "no converter free"},
		{rwa.Request{To: c, AssumeFree: freeing(b)}, path(0, 1), ""},
		{rwa.Request{To: c, AssumeFree: freeing(a)}, path(0, 1), "no converter free"},
		{rwa.Request{To: c, AssumeFree: freeing(b, b), AssumeTaken: freeing(b)}, path(0, 1), "no converter free"},
		{rwa.Request{To: c}, rwa.Path{{Link: -1}}, "no link -1"},
		{rwa.Request{To: c}, rwa.Path{{Link: 4}}, "no link 4"},
		{rwa.Request{To: c}, path(-2, -2), "not on the grid"},
		{rwa.Request{To: c, Mode: rwa.ModeRoute}, path(rwa.NoChannel, 1), "only a route"},
		{rwa.Request{To: c, Gbps: 101}, path(1, 1), "does not fit"},
	} {
		err := rwa.Check(state, &test.req, &rwa.Result{Found: true, Path: test.path, Cost: float64(len(test.path))})
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("case %d: got %v, want %q", i, err, test.want)
		}
	}
	for _, blocked := range []rwa.Result{{}, {Reason: rwa.NoRoute, Path: path(0, 0)}} {
		if rwa.Check(state, &rwa.Request{To: c}, &blocked) == nil {
			t.Errorf("%+v passes as blocked", blocked)
		}
	}
}
