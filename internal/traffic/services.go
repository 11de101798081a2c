package traffic

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/wavelength"
)

// GNPy calls a demand a service, and lists them in JSON (services_json.go) or in a sheet
// (services_sheet.go). Either is read into the types here, which know nothing of the
// network, and then resolved against it.

// A service is one request of such a file. Its figures are still text, which is empty if they are absent.
type service struct {
	line                      int
	id, source, destination   string
	bidirectional             string
	transceiver, mode         string
	bandwidth, spacing        string
	perGbps, perGHz           float64 // the units of those two in one Gb/s and one GHz
	centreIndex, widthInSteps string  // N and M of ITU-T G.694.1
	hops                      []serviceHop
	setsLoad                  bool // it gives a power or a number of channels
}

// A serviceHop is a node or a link that a route is to pass, or to avoid.
type serviceHop struct {
	name            string
	loose, excluded bool
}

// A serviceGroup is some requests of which no two may share a link.
type serviceGroup struct {
	line int
	ids  []string
}

// A serviceFile gathers what is read, and turns it into demands.
type serviceFile struct {
	services []service
	groups   []serviceGroup
	mistakes textfile.Mistakes
	warnings []string

	names    *Names
	defaults Defaults
	router   *router // made when a loose hop first needs it
	allowed  int     // slices, over all requests
}

// warnOf adds a warning about some requests, if there are any.
func (f *serviceFile) warnOf(ids []string, warning string) {
	if len(ids) > 0 {
		f.warnings = append(f.warnings, fmt.Sprintf("%s: %.2000s", warning, suggest.List(ids)))
	}
}

// demands resolves the file against the network.
func (f *serviceFile) demands() ([]Demand, error) {
	var demands []Demand
	var total size
	var setLoad, gaveWay []string
	lines, index := ids{}, map[string]int{}
	for i := range f.services {
		s := &f.services[i]
		d := f.demand(s)
		f.mistakes.Add(s.line, "id", lines.claim(s.id, s.line))
		if err := total.add(&d); err != nil || f.mistakes.Full() {
			f.mistakes.Add(s.line, "", err)
			return nil, f.mistakes.Err()
		}
		dropped, err := f.route(d.Request, s.hops)
		f.mistakes.Add(s.line, "route", err)
		if dropped {
			gaveWay = append(gaveWay, s.id)
		}
		if s.setsLoad {
			setLoad = append(setLoad, s.id)
		}
		index[s.id], demands = i, append(demands, d)
	}
	f.warnOf(setLoad, "powers and numbers of channels are not used, since the links' design and a full load stand; these requests give some")
	f.warnOf(gaveWay, "loose hops gave way, since they are no node or link or no route passes them, in these requests")
	f.keepApart(demands, index)
	if err := f.mistakes.Err(); err != nil {
		return nil, err
	}
	if len(demands) == 0 {
		return nil, fmt.Errorf("%s: there are no requests", f.mistakes.File)
	}
	return demands, nil
}

func (f *serviceFile) demand(s *service) Demand {
	from, err := f.names.node(s.source)
	f.mistakes.Add(s.line, "source", err)
	to, err := f.names.node(s.destination)
	f.mistakes.Add(s.line, "destination", err)
	if from == to && from != "" {
		f.mistakes.Add(s.line, "", fmt.Errorf("both ends are %q", from))
	}
	if s.id == "" {
		f.mistakes.Add(s.line, "id", errors.New("it is missing"))
	}
	d := f.defaults.demand(from, to)
	d.Line, d.ID = s.line, s.id
	request := d.Request
	if s.bidirectional != "" {
		request.Bidirectional, err = ParseBidirectional(s.bidirectional)
		f.mistakes.Add(s.line, "bidirectional", err)
	}
	amount := func(what, text string) float64 {
		x, err := textfile.Number(cmp.Or(text, "0"))
		if err == nil && x < 0 {
			err = fmt.Errorf("%v is less than 0", x)
		}
		f.mistakes.Add(s.line, what, err)
		return x
	}
	request.Gbps = cmp.Or(amount("bandwidth", s.bandwidth)/s.perGbps, request.Gbps)
	request.CarrierGhz = amount("spacing", s.spacing) / s.perGHz
	request.Transceiver, request.TransceiverMode = cmp.Or(s.transceiver, request.Transceiver), cmp.Or(s.mode, request.TransceiverMode)
	request.Ghz = 0 // a service is sent in a mode
	f.mistakes.Add(s.line, "effective-freq-slot", f.slot(request, s))
	return d
}

// slot holds a request to M × 12.5 GHz and, if there is an N, to the centre 193.1 THz + N × 6.25 GHz.
func (f *serviceFile) slot(request *rwav1.Demand, s *service) error {
	const anchorMHz, halfStepMHz = 193_100_000, 6_250
	if s.widthInSteps == "" {
		if s.centreIndex != "" {
			return errors.New("an N needs an M")
		}
		return nil
	}
	m, mErr := textfile.Whole(s.widthInSteps, 1, wavelength.MaxChannels)
	n, nErr := textfile.Whole(cmp.Or(s.centreIndex, "0"), -1<<15, 1<<15)
	grid, gridErr := gridOf(f.names.network.GetGrid())
	if err := cmp.Or(mErr, nErr, gridErr); err != nil {
		return err
	}
	span := wavelength.Span{LowMHz: anchorMHz + (n-m)*halfStepMHz, HighMHz: anchorMHz + (n+m)*halfStepMHz}
	if grid.Flexible() {
		request.Slices = uint32(span.GHz() / grid.SpacingGHz())
	} else if span.GHz() != grid.SpacingGHz() {
		return fmt.Errorf("%v GHz is not the width of the grid's channels, %v GHz", span.GHz(), grid.SpacingGHz())
	}
	if s.centreIndex == "" {
		return nil
	}
	first, width, ok := grid.Locate(span)
	if !ok {
		return fmt.Errorf("%v is not on the grid, %v", span, grid)
	}
	f.allowed += width
	if f.allowed > MaxAllowed {
		return fmt.Errorf("the requests together are past the limit of %d allowed channels", MaxAllowed)
	}
	allowed := &rwav1.ChannelSet{}
	for slice := range max(width, 1) {
		allowed.Indexes = append(allowed.Indexes, uint32(first+slice))
	}
	request.Channels = []*rwav1.ChannelRule{{Allowed: allowed}}
	return nil
}

func gridOf(m *rwav1.Grid) (wavelength.Grid, error) {
	if flex := m.GetFlexible(); flex != nil {
		return wavelength.NewFlexGrid(wavelength.Flex{SliceGHz: flex.GetSliceGhz(), LowTHz: flex.GetLowThz(), Slices: int(flex.GetSlices())})
	}
	fixed := m.GetFixed()
	return wavelength.NewGrid(fixed.GetSpacingGhz(), fixed.GetFirstThz(), int(fixed.GetChannels()))
}

// route gives a request its hops, and reports whether any loose one gave way. Other
// nodes may come between any two, so each is a loose waypoint in rwad's sense.
func (f *serviceFile) route(request *rwav1.Demand, hops []serviceHop) (gaveWay bool, err error) {
	if len(hops) > maxServiceHops {
		return false, fmt.Errorf("it is past the limit of %d hops", maxServiceHops)
	}
	var strict []*rwav1.Waypoint
	for _, hop := range hops {
		resource, err := f.resource(hop.name)
		isEnd := resource.GetNode() != "" && (resource.GetNode() == request.GetSource() || resource.GetNode() == request.GetDestination())
		switch {
		case err != nil && hop.loose && !hop.excluded:
			gaveWay = true
		case err != nil:
			return false, fmt.Errorf("%w; a hop must be a node or a link, and not an element of one", err)
		case hop.excluded:
			request.Exclude = append(request.Exclude, &rwav1.Exclusion{Resource: resource})
		case !isEnd:
			waypoint := &rwav1.Waypoint{Resource: resource, Loose: true}
			request.Include = append(request.Include, waypoint)
			if !hop.loose {
				strict = append(strict, waypoint)
			}
		}
	}
	if len(strict) == len(request.Include) || request.GetSource() == "" || request.GetDestination() == "" {
		return gaveWay, nil
	}
	if f.router == nil {
		f.router, err = newRouter(f.names.network)
		if err != nil {
			return false, err
		}
	}
	exists, err := f.router.hasRoute(request)
	if !exists {
		request.Include = strict
	}
	return gaveWay || !exists, err
}

func (f *serviceFile) resource(name string) (*rwav1.Resource, error) {
	if link := f.names.links[name]; link != "" && f.names.nodes[name] == "" {
		return &rwav1.Resource{Kind: &rwav1.Resource_Link{Link: link}}, nil
	}
	node, err := f.names.node(name)
	return &rwav1.Resource{Kind: &rwav1.Resource_Node{Node: node}}, err
}

// keepApart notes each two demands of a group in the later one.
func (f *serviceFile) keepApart(demands []Demand, index map[string]int) {
	pairs := 0
	for _, group := range f.groups {
		var members []int
		for _, id := range group.ids {
			if i, ok := index[id]; ok {
				members = append(members, i)
			} else {
				f.mistakes.Add(group.line, "disjoint from", fmt.Errorf("there is no request %.256q", id))
			}
		}
		slices.Sort(members)
		members = slices.Compact(members)
		pairs += len(members) * (len(members) - 1) / 2
		switch {
		case pairs > MaxProtected:
			f.mistakes.Add(group.line, "", fmt.Errorf("the groups are past the limit of %d pairs of requests", MaxProtected))
			return
		case len(members) > 1 && len(f.defaults.Protection) > 0:
			f.mistakes.Add(group.line, "", errors.New("requests that are disjoint from each other cannot also be protected"))
			return
		}
		for k, i := range members {
			demands[i].DisjointFrom = append(demands[i].DisjointFrom, members[:k]...)
		}
	}
	for i := range demands {
		slices.Sort(demands[i].DisjointFrom)
		demands[i].DisjointFrom = slices.Compact(demands[i].DisjointFrom)
	}
}

// readServices reads a file with one of the two readers.
func readServices(file string, names *Names, defaults Defaults, read func(*serviceFile) error) (demands []Demand, warnings []string, err error) {
	if defaults.PerLightpath > 0 {
		return nil, nil, fmt.Errorf("%s: --per-lightpath cannot go with GNPy's services, whose modes say what a carrier takes", file)
	}
	f := &serviceFile{mistakes: textfile.Mistakes{File: file}, names: names, defaults: defaults}
	if err := read(f); err != nil {
		return nil, inFile(file, f.warnings), fmt.Errorf("%s: %w", file, err)
	}
	demands, err = f.demands()
	return demands, inFile(file, f.warnings), err
}

// isJSON reports whether a file starts as a JSON object does.
func isJSON(data []byte) bool {
	text, _, _ := textfile.Decode(data) // the reader of tables reports the error
	rest, opens := strings.CutPrefix(strings.TrimSpace(text), "{")
	rest = strings.TrimSpace(rest)
	return opens && (rest == "" || rest[0] == '"' || rest[0] == '}')
}
