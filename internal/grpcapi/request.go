package grpcapi

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A resolver turns the names in messages into the ids of one topology. Its
// errors name a field relative to the message that they were given.
type resolver struct{ t *topology.Topology }

var errRequired = errors.New("required")

// A demand is a [control.Demand] that is the field "demand" of a request.
type demand struct{ m *rwav1.Demand }

func (d demand) Resolve(t *topology.Topology, req *rwa.Request) error {
	return within("demand", resolver{t}.demand(d.m, req))
}

func (d demand) Locate(t *topology.Topology, err error) error { return resolver{t}.locate(err, d.m) }

// A query is a demand with the fields that only Compute has.
type query struct{ in *rwav1.ComputeRequest }

func (q query) Locate(t *topology.Topology, err error) error {
	return resolver{t}.locate(err, q.in.GetDemand())
}

func (q query) Resolve(t *topology.Topology, req *rwa.Request) (err error) {
	r, in := resolver{t}, q.in
	if in.GetDemand() == nil {
		return within("demand", errRequired)
	}
	if err := r.demand(in.GetDemand(), req); err != nil {
		return within("demand", err)
	}
	req.WantUsable = in.GetWantUsable()
	req.AssumeFree, err = r.usage(in.GetAssumeFree())
	if err != nil {
		return within("assume_free", err)
	}
	req.AssumeTaken, err = r.usage(in.GetAssumeTaken())
	return within("assume_taken", err)
}

func (r resolver) demand(d *rwav1.Demand, req *rwa.Request) (err error) {
	req.From, req.FromGroups, err = r.end(d.GetSource())
	if err != nil {
		return within("source", err)
	}
	req.To, req.ToGroups, err = r.end(d.GetDestination())
	if err != nil {
		return within("destination", err)
	}
	if err := method(d, req); err != nil {
		return err
	}
	req.Via, err = r.via(d.GetVia(), req.From)
	if err != nil {
		return err
	}
	req.Include, err = r.waypoints(d.GetInclude(), req.From, req.To)
	if err != nil {
		return err
	}
	req.Exclude, err = r.exclusions(d.GetExclude())
	if err != nil {
		return err
	}
	if _, err := diverseFromOf(d); err != nil { // package control makes exclusions of it
		return err
	}
	req.Bounds, err = each("bounds", d.GetBounds(), bound)
	if err != nil {
		return err
	}
	groups := d.GetAdminGroups()
	req.AdminGroups = rwa.AdminGroups{ExcludeAny: groups.GetExcludeAny(), IncludeAny: groups.GetIncludeAny(), IncludeAll: groups.GetIncludeAll()}
	if d.GetSlices() > wavelength.MaxChannels {
		return invalid("slices", "%d is more than the limit of %d", d.GetSlices(), wavelength.MaxChannels)
	}
	req.Gbps, req.GHz, req.CarrierGHz, req.Slices = d.GetGbps(), d.GetGhz(), d.GetCarrierGhz(), int(d.GetSlices())
	req.Transceiver, req.TransceiverMode = d.GetTransceiver(), d.GetTransceiverMode()
	req.Channels, err = each("channels", d.GetChannels(), r.channelRule)
	return err
}

// method fills in what is to be computed, and how.
func method(d *rwav1.Demand, req *rwa.Request) (err error) {
	req.Mode, err = enum("mode", d.GetMode(), modes)
	if err != nil {
		return err
	}
	req.Bidirectional, err = enum("bidirectional", d.GetBidirectional(), bidirectionals)
	if err != nil {
		return err
	}
	req.Metric, err = enum("metric", d.GetMetric(), metrics)
	if err != nil {
		return err
	}
	req.Objective, err = enum("objective", d.GetObjective(), objectives)
	if err != nil {
		return err
	}
	if d.GetAlgorithm() != "" {
		algorithm, err := rwa.ParseAlgorithm(d.GetAlgorithm())
		if err != nil {
			return within("algorithm", err)
		}
		req.Search, req.Policy = algorithm.Search, algorithm.Policy
	}
	if d.GetPolicy() != "" {
		req.Policy, err = rwa.ParsePolicy(d.GetPolicy())
		if err != nil {
			return within("policy", err)
		}
	}
	if d.GetK() > rwa.MaxK {
		return invalid("k", "%d is more than the limit of %d", d.GetK(), rwa.MaxK)
	}
	if d.GetMaxSteps() > MaxSteps {
		return invalid("max_steps", "%d is more than the limit of %d", d.GetMaxSteps(), MaxSteps)
	}
	req.K, req.MaxSteps, req.Seed = int(d.GetK()), int(d.GetMaxSteps()), d.GetSeed()
	if d.Seed == nil && req.Policy == rwa.Random {
		req.Seed = uint64(rand.Uint32()) // small enough to survive any JSON reader
	}
	return nil
}

func bound(b *rwav1.Bound) (rwa.Bound, error) {
	metric, err := enum("metric", b.GetMetric(), metrics)
	return rwa.Bound{Metric: metric, Max: b.GetMax()}, err
}

// each converts a repeated field, in order.
func each[M, T any](field string, list []M, convert func(M) (T, error)) ([]T, error) {
	if len(list) == 0 {
		return nil, nil
	}
	if len(list) > rwa.MaxListed {
		return nil, invalid(field, "%d entries are more than the limit of %d", len(list), rwa.MaxListed)
	}
	out := make([]T, len(list))
	for i, m := range list {
		var err error
		out[i], err = convert(m)
		if err != nil {
			return nil, within(element(field, i), err)
		}
	}
	return out, nil
}

// locate renames the field of an error from package rwa or ted to its name in a message with a demand.
func (r resolver) locate(err error, d *rwav1.Demand) error {
	bad, ok := errors.AsType[*rwa.RequestError](err)
	if !ok {
		return err
	}
	field := bad.Field
	var i, j int
	if n, _ := fmt.Sscanf(field, "include[%d].exclude[%d]", &i, &j); n == 2 && i < len(d.GetInclude()) {
		field = element("include", i) + "." + element("exclude", r.exclusionAt(d.GetInclude()[i].GetExclude(), j))
	} else if n, _ := fmt.Sscanf(field, "exclude[%d]", &j); n == 1 {
		field = element("exclude", r.exclusionAt(d.GetExclude(), j))
	}
	switch {
	case field == "id", field == "labels", field == "hold":
	case (field == "search" || field == "algorithm") && d.GetAlgorithm() == "" && d.GetK() != 0:
		field = "demand.k"
	case field == "search":
		field = "demand.algorithm"
	case field == "from":
		field = "demand.source"
	case field == "to":
		field = "demand.destination"
	case strings.HasPrefix(field, "assume_"):
		field = field[:strings.IndexAny(field+".", ".[")] // its slots are numbered differently
	default:
		field = "demand." + field
	}
	return &rwa.RequestError{Field: field, Message: bad.Message}
}
