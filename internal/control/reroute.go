package control

import (
	"context"
	"errors"
	"fmt"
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
	Demand  Demand
	Stored  []byte
	Explain bool // say in words why it is blocked
}

// Reroute gives a lightpath the best path that there is, with its own channels counted as free. If it is blocked, it stays.
func (c *Controller) Reroute(ctx context.Context, r Rerouting) (out Outcome, err error) {
	err = c.OnTopology(ctx, func(t *topology.Topology) (err error) {
		out, err = c.reroute(ctx, t, r)
		return err
	})
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok && r.Demand == nil && bad.Field != "id" {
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
	if byOwnDemand {
		if old.Grouped {
			return out, invalid("id", "%q is kept apart from others of its set, which a reroute cannot see; give a demand that excludes them", old.ID)
		}
		r.Stored = old.Amended
		r.Demand, err = c.demandOf(old)
		if err != nil {
			return out, fmt.Errorf("%w: %w", ErrStaleDemand, err)
		}
	}
	var req rwa.Request
	if err := r.Demand.Resolve(t, &req); err != nil {
		return out, err
	}
	if err := endsOf(old.Route).admit(t, &req); err != nil {
		return out, err
	}
	if old.Backup != nil {
		out, err = c.reroutePair(ctx, t, old, &req, r.Stored, byOwnDemand)
	} else {
		out, err = c.place(ctx, r.Explain, func(ctx context.Context) (ted.Outcome, error) { return c.db.Amend(ctx, t, old, &req, r.Stored) })
	}
	out.Request = req
	return out, r.Demand.Locate(t, err)
}

// demandOf returns what a lightpath was last rerouted or added with or, if that was a path, the plainest demand that the path meets.
func (c *Controller) demandOf(l *ted.Lightpath) (Demand, error) {
	if l.Amended != nil {
		return c.recall(l.Amended, endsOf(l.Route))
	}
	return c.recall(l.Request, endsOf(l.Route))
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
