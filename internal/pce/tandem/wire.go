package tandem

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// assign asks the assigning PCE for channels on a route, which has its usable channels.
func (t *Assigners) assign(ctx context.Context, q *Question, route rwa.Result, deadline time.Time) (rwa.Result, error) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	if err := ctx.Err(); err != nil {
		return rwa.Result{}, err
	}
	client, err := t.client(ctx, q.Assigner)
	if err != nil {
		return rwa.Result{}, err
	}
	points := client.Session().CodePoints()
	rp, objects := q.assignment(route, &points)
	response, err := client.Request(ctx, rp, objects...)
	if err != nil {
		return rwa.Result{}, err
	}
	// A PCE that does not know the RC bits ignores them, and answers another question.
	if response.RP.Flags&(points.RPRoute|points.RPAssign) != points.RPAssign {
		return rwa.Result{}, errors.New("it does not echo the request for assignment alone")
	}
	if noPath := pcep.Find[*pcep.NoPath](response.Objects); noPath != nil {
		return readBlocked(noPath)
	}
	return q.readAssignment(route, pcep.Find[*pcep.ERO](response.Objects))
}

// assignment returns the request for a route's channels (WSON draft §4.1). The
// usable channels sum up every restriction of the client's, and all that this
// PCE knows to be lit, so they are passed on in place of the client's objects.
func (q *Question) assignment(route rwa.Result, points *pcep.CodePoints) (pcep.RP, []pcep.Object) {
	t, grid, required := q.State.Topology(), q.State.Topology().Grid(), pcep.Header{Process: true}
	rp := pcep.RP{Flags: points.RPAssign | q.Priority}
	both := q.Request.Bidirectional
	if both != rwa.OneWay {
		rp.Flags |= pcep.RPBidirectional
	}
	if both == rwa.SameChannel || both == rwa.DifferentChannels {
		rp.TLVs = append(rp.TLVs, &pcep.LightpathParams{Different: both == rwa.DifferentChannels})
	}

	explicit, xro := &pcep.ERO{Header: required}, &pcep.XRO{Header: required}
	var restriction pcep.WavelengthRestriction
	for i, hop := range route.Path {
		named, id := ero.NameLink(t, hop.Link)
		explicit.Subobjects = append(explicit.Subobjects, named)
		if grid.Flexible() {
			restrictSlots(t, route, i, explicit, xro)
			continue
		}
		down, up := route.Usable[i].Channels, route.Usable[i].ReverseChannels
		either := down.Union(up)
		if either.Len() < grid.Channels() {
			restriction.Entries = append(restriction.Entries, pcep.Restriction{Links: []pcep.LinkID{id}, Labels: ero.LabelSetOf(grid, either)})
		}
		// A wavelength restriction has no direction, so what only one may use is excluded for the other.
		if both != rwa.OneWay && !down.Equal(up) {
			xro.Subobjects = ero.AppendFilters(append(xro.Subobjects, named), grid, either.Without(down), false)
			xro.Subobjects = ero.AppendFilters(xro.Subobjects, grid, either.Without(up), true)
		}
	}
	from, to := t.Node(q.Request.From).RouterID, t.Node(q.Request.To).RouterID
	explicit.Subobjects = append(explicit.Subobjects, pcep.AddrHop(to))

	wa := &pcep.WA{Header: required, Explicit: true}
	if q.Selection != pcep.SelectAny {
		wa.TLVs = append(wa.TLVs, &pcep.WavelengthSelection{MayDiffer: both != rwa.SameChannel, Method: q.Selection})
	}
	if len(restriction.Entries) > 0 {
		wa.TLVs = append(wa.TLVs, &restriction)
	}
	objects := []pcep.Object{&pcep.EndPoints{Header: required, Source: from, Destination: to}}
	if len(wa.TLVs) > 0 {
		objects = append(objects, wa)
	}
	if grid.Flexible() {
		width := ero.WidthSpec(grid, route.Path[0].Slices)
		objects = append(objects, &pcep.GeneralizedBandwidth{Header: required, SpecType: ero.SlotWidthSpec, Spec: width})
	}
	objects = append(objects, explicit)
	if len(q.Request.AssumeFree.Slots) > 0 && q.OldRoute != nil {
		rp.Flags |= pcep.RPReoptimize
		objects = append(objects, q.OldRoute)
	}
	if len(xro.Subobjects) > 0 {
		objects = append(objects, xro)
	}
	return rp, objects
}

func readBlocked(o *pcep.NoPath) (rwa.Result, error) {
	vector, detail := pcep.FindTLV[*pcep.NoPathVector](o.TLVs), pcep.FindTLV[*pcep.FailureDetail](o.TLVs)
	switch {
	case o.Nature == pcep.NatureChainBroken, vector != nil && vector.Flags&pcep.NoPathUnavailable != 0:
		return rwa.Result{}, errors.New("it is unavailable")
	case vector != nil && vector.Flags&(pcep.NoPathUnknownSource|pcep.NoPathUnknownDestination) != 0:
		return rwa.Result{}, errors.New("its network lacks an end of the route")
	case detail != nil && detail.Flags&pcep.FailureSearchLimit != 0:
		return rwa.Result{Reason: rwa.SearchLimit}, nil
	}
	return rwa.Result{Reason: rwa.NoWavelength}, nil
}

// readAssignment returns the route with the channels of a reply, if it keeps to what was asked.
func (q *Question) readAssignment(route rwa.Result, reply *pcep.ERO) (rwa.Result, error) {
	if reply == nil {
		return rwa.Result{}, errors.New("its reply has no route")
	}
	answer, _ := ero.Lightpath(q.State.Topology(), ero.Ends{From: q.Request.From, To: q.Request.To}, reply.Subobjects)
	if !sameLinks(answer, route.Path) || answer.Regenerations() > 0 {
		return rwa.Result{}, errors.New("its reply is no transparent lightpath on the route that was asked about")
	}
	for i, hop := range answer {
		usable := route.Usable[i]
		if hop.Slices != route.Path[i].Slices || !usable.Channels.Has(hop.Channel) ||
			hop.ReverseChannel != rwa.NoChannel && !usable.ReverseChannels.Has(hop.ReverseChannel) {
			return rwa.Result{}, fmt.Errorf("its reply has no allowed channel on link %q", q.State.Topology().Link(hop.Link).Name)
		}
	}
	route.Path, route.Usable = answer, nil
	return route, nil
}
