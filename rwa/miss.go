package rwa

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// NearestMiss returns, for a request that is [OutOfReach], the route and mode with the highest
// margin, where a length counts as 10 log(reach / length). It may use any regenerator, spare or not.
// The result is not Found, and its hops have no channels. Its Path is empty if there is no route.
// If the budget runs out, it is the nearest that was seen.
func (s *Searcher) NearestMiss(ctx context.Context, state *State, req *Request) (Result, error) {
	miss, _, err := s.nearestMiss(ctx, state, req)
	return miss, err
}

// finestMargin, in dB, is by how much a miss must be nearer to count.
const finestMargin = 1e-5

// nearestMiss starts from the cheapest route, and asks each format for a path with a higher
// margin until it has none. Every other time it asks for much more, which halves what is left to try.
func (s *Searcher) nearestMiss(ctx context.Context, state *State, req *Request) (miss Result, in format, err error) {
	q := &s.query
	if err := q.start(ctx, state, req); err != nil {
		return miss, in, err
	}
	s.begin(&Result{})
	if !s.cheapestRoute() || q.formats[0].mode == noMode {
		return miss, in, q.err
	}
	best := math.Inf(-1)
	consider := func(path Path, f format) bool {
		margin := s.surveyor.marginOf(path, f.gauge)
		nearer := margin > best || miss.Path == nil
		if nearer {
			miss.Path, in, best = slices.Clone(path), f, margin
		}
		return nearer
	}
	for _, f := range q.formats {
		consider(s.result.Path, f)
	}
	for _, f := range q.formats {
		q.setFormat(f)
		finds := func(margin float64) bool {
			q.gauge = f.gauge.keeping(margin)
			return s.cheapest() && consider(s.result.Path, f)
		}
		for tooMuch := 0.0; best < 0 && finds(best+finestMargin); {
			if halfway := (best + tooMuch) / 2; halfway > best+finestMargin && !finds(halfway) {
				tooMuch = halfway
			}
		}
	}

	q.setFormat(in)
	for i := range miss.Path {
		miss.Path[i].Slices = q.hop().Slices
	}
	miss.Reason, miss.Cost = OutOfReach, miss.Path.Total(q.net.topology, req.Metric)
	s.surveyor.describe(&miss, in)
	if q.err != nil {
		return Result{}, in, q.err
	}
	if err := s.surveyor.fault(miss.Path, in, req); err != nil {
		return Result{}, in, err
	}
	return miss, in, nil
}

// outOfReach says by how much the nearest miss falls short, and where regenerators would help.
func (e *explainer) outOfReach() (string, error) {
	text := "no mode reaches " + e.ends()
	miss, f, err := e.s.nearestMiss(e.ctx, e.state, &e.req)
	if len(miss.Path) == 0 {
		return text, err
	}
	text += fmt.Sprintf(". The nearest is mode %q of %q, %s", miss.TransceiverMode, miss.Transceiver, e.shortfall(&miss, f))
	return text + e.remedy(&miss, f), nil
}

// shortfall describes the worst segment of a miss.
func (e *explainer) shortfall(miss *Result, f format) string {
	v, parts := &e.s.surveyor, slices.Collect(miss.Path.segments())
	worst := 0
	for i, part := range parts {
		if v.marginOf(part, f.gauge) < v.marginOf(parts[worst], f.gauge) {
			worst = i
		}
	}
	s, where := miss.Segments[worst], ""
	if len(parts) > 1 {
		where = fmt.Sprintf("between %q and %q ", e.net.nodeName(s.From), e.net.nodeName(s.To))
	}
	var faults []string
	if reach := e.net.modes[f.mode].ReachKM; reach > 0 && s.KM > reach {
		faults = append(faults, fmt.Sprintf("has %g km to go, %.6g km more than its %g km", s.KM, s.KM-reach, reach))
	}
	switch {
	case s.HasGSNR && !s.HasMargin:
		faults = append(faults, "meets more dispersion, PMD or PDL than it can bear")
	case s.MarginDB < 0:
		faults = append(faults, fmt.Sprintf("falls %.2f dB short, with a GSNR of %.2f dB where it needs %.2f", max(-s.MarginDB, 0.01), s.GSNRdB, s.RequiredDB+s.PenaltyDB))
	case len(faults) == 0:
		faults = append(faults, "falls just short")
	}
	return "which " + where + joinNamed(faults)
}

// remedy names the fewest sites that would do: on the route of the miss if that can be, and else on any.
func (e *explainer) remedy(miss *Result, f format) string {
	s, q := e.s, &e.s.query
	q.setLeft(e.steps)
	q.regeneratesAnywhere = true
	q.setFormat(f)
	where := ""
	if !s.accept(miss.Path.appendLinks(nil)) {
		where = ", on another route or in another mode"
		if !s.bestOfAll() {
			if q.stopped {
				return ""
			}
			return ". Regenerators would not help, since each route has a link that is too much by itself"
		}
	}
	var sites []string
	for _, hop := range s.result.Path {
		if hop.Regenerated {
			sites = append(sites, fmt.Sprintf("%q", e.net.nodeName(e.net.arcs[hop.Link].from)))
		}
	}
	if len(sites) == 0 {
		return ""
	}
	what := "A regenerator"
	switch {
	case q.way != OneWay:
		what = "Two regenerators, one for each direction,"
	case len(sites) > 1:
		what = "Regenerators"
	}
	if e.req.Transparent {
		where += ", but the request allows none"
	}
	return fmt.Sprintf(". %s at %s would carry it%s", what, joinNamed(sites), where)
}
