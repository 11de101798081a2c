package control

import (
	"context"
	"errors"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// An Addition asks for a new lightpath.
type Addition struct {
	ted.Reservation
	Demand Demand
	// Path, if set, takes the place of a demand. It resolves a path that is reserved as it is.
	Path      func(*topology.Topology) (rwa.Path, error)
	Protected bool // it gets a backup, as the reservation's Protection says
	Explain   bool // say in words why it is blocked
}

// An Outcome is a reserved lightpath, or the reason why there is none.
type Outcome struct {
	Lightpath *ted.Lightpath
	Repeated  bool        // the lightpath is from an earlier try
	Unproved  bool        // as in [rwa.Result]
	Request   rwa.Request // as the demand was resolved
	Blocked   Blocked
}

// Add finds a lightpath and reserves it. A retry gets the lightpath that the first try made.
func (c *Controller) Add(ctx context.Context, a Addition) (out Outcome, err error) {
	err = c.OnTopology(ctx, func(t *topology.Topology) (err error) {
		out, err = c.add(ctx, t, a)
		return err
	})
	if _, bad := errors.AsType[*rwa.RequestError](err); bad && a.ID != "" {
		// A retry is owed its first answer even if the topology has lost a name that it uses.
		if first, _ := c.db.Earlier(ctx, a.Reservation); first != nil {
			return Outcome{Lightpath: first, Repeated: true}, nil
		}
	}
	return out, err
}

func (c *Controller) add(ctx context.Context, t *topology.Topology, a Addition) (out Outcome, err error) {
	if a.Path != nil {
		path, err := a.Path(t)
		if err != nil {
			return out, err
		}
		placed, err := c.db.ReservePath(ctx, t, a.Reservation, path)
		return Outcome{Lightpath: placed.Lightpath, Repeated: placed.Repeated}, err
	}
	a.DiverseFrom = a.Demand.DiverseFrom()
	apart, err := c.lookUp(ctx, a.DiverseFrom)
	if err != nil {
		return out, err
	}
	var req rwa.Request
	if err := apart.resolve(t, a.Demand, &req); err != nil {
		return out, err
	}
	if a.Protected {
		out, err = c.reservePair(ctx, t, a.Reservation, &req, a.Explain)
	} else {
		out, err = c.place(ctx, a.Explain, func(ctx context.Context) (ted.Outcome, error) { return c.db.Reserve(ctx, t, a.Reservation, &req) })
	}
	out.Request = req
	return out, a.Demand.Locate(t, err)
}

// place runs one of ted's searches for a single lightpath, in the lane of changes.
func (c *Controller) place(ctx context.Context, explain bool, search func(context.Context) (ted.Outcome, error)) (Outcome, error) {
	var placed ted.Outcome
	err := c.changes.search(ctx, func(ctx context.Context) (err error) {
		placed, err = search(ctx)
		return err
	})
	out := Outcome{Lightpath: placed.Lightpath, Repeated: placed.Repeated, Unproved: placed.Unproved, Blocked: Blocked{Reason: placed.Reason}}
	if err != nil || placed.Lightpath != nil || !explain {
		return out, err
	}
	err = c.changes.search(ctx, func(ctx context.Context) (err error) {
		w := workspaces.Get().(*workspace)
		err = out.Blocked.explain(ctx, &w.searcher, placed.State, placed.Request)
		workspaces.Put(w)
		return err
	})
	return out, err
}
