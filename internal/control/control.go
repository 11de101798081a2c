// Package control holds a lightpath's life: it is computed, added alone, with a
// backup or in a set, rerouted, and moved by a plan.
//
// Package ted knows what is reserved, and the packages of rwa know how to search.
// Between them this one decides what is searched for, when and for how long, and
// what may be done with the answer. It knows no wire format. A caller brings its
// request as a [Demand] or a [Set], which names nodes and links, and is resolved
// anew if the topology is replaced under the call. What is stored of a request is
// bytes that only the caller reads.
package control

import (
	"context"
	"errors"
	"fmt"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A Demand asks for one lightpath, in the caller's own terms.
type Demand interface {
	// Resolve fills in a zero request, with the ids of a topology.
	Resolve(*topology.Topology, *rwa.Request) error
	// Locate gives an error about a field of that request the caller's name for the field.
	Locate(*topology.Topology, error) error
	// DiverseFrom returns the lightpaths that it must keep apart from. Resolve refuses any fault in that list.
	DiverseFrom() []ted.DiverseFrom
}

// Ends are the least that a demand for a given path can say.
type Ends struct {
	From, To      string
	Bidirectional rwa.Bidirectional
	// The rest are a request's fields of the same names.
	GHz, Gbps, CarrierGHz        float64
	Transceiver, TransceiverMode string
}

// A Recall reads a stored request. If that has no demand, it makes one of the ends.
type Recall func(stored []byte, otherwise Ends) (Demand, error)

// Blocked says why there is no lightpath.
type Blocked struct {
	Reason rwa.Reason
	Detail string
	Miss   *Miss // if it is out of reach, and was to be explained
}

// A Miss is the route and mode that come nearest to carrying a demand that is out of reach.
type Miss struct {
	State   *rwa.State
	Request rwa.Request
	Result  rwa.Result
}

// A Controller is safe for concurrent use.
type Controller struct {
	db     *ted.DB
	recall Recall
	// Calls that change the network have their own lane, so that no number of queries keeps them waiting.
	queries, changes lane
}

// New returns a controller of the network in db.
func New(db *ted.DB, recall Recall) *Controller {
	return &Controller{db: db, recall: recall, queries: newLane(), changes: newLane()}
}

// OnTopology calls do with the current topology, and again if that is replaced meanwhile.
func (c *Controller) OnTopology(ctx context.Context, do func(*topology.Topology) error) error {
	for ctx.Err() == nil {
		if err := do(c.db.Snapshot().Topology()); !errors.Is(err, ted.ErrTopologyChanged) {
			return err
		}
	}
	return ctx.Err()
}

func invalid(field, format string, args ...any) error {
	return &rwa.RequestError{Field: field, Message: fmt.Sprintf(format, args...)}
}
