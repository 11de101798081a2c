package control

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// ErrStaleDemand means a fault in a stored demand, and not in the caller's request.
var ErrStaleDemand = errors.New("the lightpath's own demand cannot be used, so give another")

// A Rerouting asks for a lightpath to be moved.
type Rerouting struct {
	ID string
	// Demand, if set, replaces the lightpath's own, and Stored is what is kept of it.
	Demand Demand
	Stored []byte
	// Revise, if set, takes their place. It makes them out of the lightpath's own demand.
	Revise func(t *topology.Topology, own Demand) (revised Demand, stored []byte, err error)
	// KeepsWidth goes with Revise, if that asks for no other width.
	KeepsWidth bool
	Explain    bool // say in words why it is blocked
}

// Reroute gives a lightpath the best path that there is, with all that it holds counted as free. If it is blocked, it stays.
func (c *Controller) Reroute(ctx context.Context, r Rerouting) (out Outcome, err error) {
	err = c.OnTopology(ctx, func(t *topology.Topology) (err error) {
		out, err = c.reroute(ctx, t, r)
		return err
	})
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok && r.Demand == nil && r.Revise == nil && bad.Field != "id" {
		return Outcome{}, fmt.Errorf("%w: %s", ErrStaleDemand, bad.Error())
	}
	return out, err
}

func (c *Controller) reroute(ctx context.Context, t *topology.Topology, r Rerouting) (out Outcome, err error) {
	old, err := c.db.Get(ctx, r.ID)
	if err != nil {
		return out, err
	}
	if old.Peer != "" {
		return out, invalid("id", "%s reported this lightpath, and only it can move it", old.Peer)
	}
	byOwnDemand := r.Demand == nil
	keepsGroups := byOwnDemand
	if byOwnDemand {
		if old.Grouped {
			return out, invalid("id", "%q is kept apart from others of its set, which a reroute cannot see; give a demand that excludes them", old.ID)
		}
		r.Stored = old.Amended
		r.Demand, err = c.demandOf(t, old)
		if err != nil {
			return out, fmt.Errorf("%w: %w", ErrStaleDemand, err)
		}
	}
	if r.Revise != nil {
		byOwnDemand = false
		r.Demand, r.Stored, err = r.Revise(t, r.Demand)
		if err != nil {
			return out, err
		}
	}
	var req rwa.Request
	if err := r.Demand.Resolve(t, &req); err != nil {
		return out, err
	}
	if err := endsOf(old.Route).admit(t, &req); err != nil {
		return out, err
	}
	if byOwnDemand || r.KeepsWidth {
		keepWidth(t, old, &req)
	}
	if keepsGroups {
		old.KeepGroups(t, &req)
	}
	diverse := r.Demand.DiverseFrom()
	if err := c.keepApartAgain(ctx, t, old, &req, diverse); err != nil {
		return out, r.Demand.Locate(t, err)
	}
	if old.Backup != nil {
		out, err = c.reroutePair(ctx, t, old, &req, r, byOwnDemand)
	} else {
		out, err = c.place(ctx, r.Explain, func(ctx context.Context) (ted.Outcome, error) {
			return c.db.Amend(ctx, t, old, &req, r.Stored, diverse...)
		})
	}
	out.Request = req
	return out, r.Demand.Locate(t, err)
}

// demandOf returns what a lightpath was last rerouted or added with or, if that was a path, the plainest demand that the path meets.
func (c *Controller) demandOf(t *topology.Topology, l *ted.Lightpath) (Demand, error) {
	ends := endsOf(l.Route)
	if l.Signal == (ted.Signal{}) {
		ends.GHz = float64(l.Route.WidthMHz()) / 1e3
	} else {
		mode, _ := l.Signal.ModeIn(t) // if it is gone, the search refuses its name
		ends.Transceiver, ends.TransceiverMode, ends.Gbps = l.Signal.Transceiver, l.Signal.Mode, float64(l.Signal.Carriers)*mode.Gbps
		ends.CarrierGHz = l.Signal.CarrierGHz
	}
	stored := l.Request
	if l.Amended != nil {
		stored = l.Amended
	}
	demand, err := c.recall(stored, ends)
	if err != nil || l.CountsAs(t.Grid()) {
		return demand, err
	}
	var req rwa.Request
	resolves := demand.Resolve(t, &req) == nil // the caller meets any error again
	switch {
	case !resolves:
	case len(req.Channels) > 0:
		return nil, errors.New("channels: they are numbers on another grid, and mean other frequencies on this one")
	case req.Slices != 0 && choosesMode(t, &req):
		return nil, errors.New("slices: they were counted on another grid, and mean another width on this one")
	}
	return demand, nil
}

func choosesMode(t *topology.Topology, req *rwa.Request) bool {
	return req.Transceiver != "" || req.TransceiverMode != "" || req.Gbps > 0 && len(t.Transceivers()) > 0
}

// keepWidth makes a lightpath's own request ask for the width that it has, whatever
// the grid and its guard have become. A request that chooses a mode is left to choose.
func keepWidth(t *topology.Topology, l *ted.Lightpath, req *rwa.Request) {
	ghz := float64(l.Route.WidthMHz()) / 1e3
	switch {
	case choosesMode(t, req):
	case ghz == 0:
		req.Slices = 0 // a slot has become a channel
	case t.Grid().Flexible():
		req.GHz, req.Slices = 0, int(math.Ceil(ghz/t.Grid().SpacingGHz()))
	case req.GHz == 0:
		req.GHz, req.Slices = ghz, 0
	}
}

func endsOf(route ted.Route) Ends {
	ends := Ends{From: route[0].From, To: route[len(route)-1].To, Bidirectional: rwa.SameChannel}
	if route[0].ReverseMHz == 0 {
		ends.Bidirectional = rwa.OneWay
	} else if slices.ContainsFunc(route, func(hop ted.Hop) bool { return hop.MHz != hop.ReverseMHz }) {
		ends.Bidirectional = rwa.AnyChannels
	}
	return ends
}

// admit refuses a request that would make a different lightpath, and not move the one with these ends.
func (e Ends) admit(t *topology.Topology, req *rwa.Request) error {
	if from, err := t.FindNode(e.From); err != nil || from != req.From {
		return invalid("demand.source", "the lightpath starts at %q", e.From)
	}
	if to, err := t.FindNode(e.To); err != nil || to != req.To {
		return invalid("demand.destination", "the lightpath ends at %q", e.To)
	}
	switch twoWay := e.Bidirectional != rwa.OneWay; {
	case twoWay && req.Bidirectional == rwa.OneWay:
		return invalid("demand.bidirectional", "the lightpath has a way back")
	case !twoWay && req.Bidirectional != rwa.OneWay:
		return invalid("demand.bidirectional", "the lightpath is one-way")
	}
	return nil
}
