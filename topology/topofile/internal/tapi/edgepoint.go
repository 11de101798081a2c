package tapi

import (
	"math"
	"slices"
	"strings"

	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
	"github.com/rwad/rwad/wavelength"
)

// An edgePoint is what one end of a link says of it. An empty list of bands says nothing.
type edgePoint struct {
	supportable, available, occupied []wavelength.Span
	barred, closed                   wavelength.Set // those bands on the grid
	km                               float64        // 0 if unknown
	down                             bool
	fixedGrid                        bool // some band holds its channels to one
}

// readEdgePoints sets the grid, and gives each link what its two ends say. It reports whether to read on.
func (r *reader) readEdgePoints(links []*controller.Link) bool {
	points := map[controller.End]*edgePoint{}
	var bands []wavelength.Span
	var unlisted, fixed []string
	for _, link := range links {
		for _, end := range []controller.End{link.Source, link.Dest} {
			data := r.edgePoints[end]
			if !data.Known() {
				unlisted = append(unlisted, link.Name)
			}
			if points[end] == nil {
				p := readEdgePoint(data)
				points[end], bands = p, append(bands, slices.Concat(p.supportable, p.available, p.occupied)...)
			}
			if points[end].fixedGrid {
				fixed = append(fixed, link.Name)
			}
		}
	}
	controller.WarnOf(r.Draft, unlisted, "an edge point that its node does not list was taken as free throughout, on")
	controller.WarnOf(r.Draft, fixed, "a frequency-constraint of a fixed grid was dropped, so slots may lie off that grid, on")
	if !controller.SetFlexibleGrid(r.Draft, bands) {
		return false
	}
	for _, p := range points {
		p.place(r.Spec.Grid)
	}
	for _, link := range links {
		from, to := points[link.Source], points[link.Dest]
		link.Down = link.Down || from.down || to.down
		link.Barred, link.Occupied = from.barred.Union(to.barred), from.closed.Union(to.closed)
		if !link.OneWay {
			link.OccupiedReverse = link.Occupied
		}
		if km := max(from.km, to.km); km > 0 {
			link.KM = new(draft.RoundKM(km))
		}
	}
	return true
}

func readEdgePoint(data yang.Data) *edgePoint {
	p := &edgePoint{down: isDown(data)}
	for _, key := range []string{"mc-pool", "spectrum-capability-pac"} {
		for pool := range data.FindAll(key) {
			p.supportable = append(p.supportable, readBands(pool, "supportable-spectrum")...)
			p.available = append(p.available, readBands(pool, "available-spectrum")...)
			p.occupied = append(p.occupied, readBands(pool, "occupied-spectrum")...)
			for kind := range pool.FindAll("grid-type") {
				p.fixedGrid = p.fixedGrid || strings.HasSuffix(kind.Word(), "wdm") // DWDM or CWDM
			}
		}
	}
	for route := range data.FindAll("ots-impairments") {
		p.km = max(p.km, routeKM(route))
	}
	return p
}

func (p *edgePoint) place(grid wavelength.Grid) {
	p.closed = controller.Touched(grid, p.occupied)
	if len(p.available) > 0 {
		p.closed = p.closed.Union(controller.Outside(grid, p.available))
	}
	if len(p.supportable) > 0 {
		p.barred = controller.Outside(grid, p.supportable)
	}
}

// routeKM adds up the spans of one direction. It is 0 if one of them is unknown.
func routeKM(route yang.Data) (sum float64) {
	const unknownKM = 9999 // as TransportPCE writes it
	for length := range route.FindAll("length") {
		km := draft.ValueOr(length.Measure(), 0)
		if km == unknownKM {
			return 0
		}
		sum += km
	}
	return sum
}

func readBands(pool yang.Data, key string) (bands []wavelength.Span) {
	for band := range pool.Each(key) {
		low, high := readMHz(band.Get("lower-frequency")), readMHz(band.Get("upper-frequency"))
		switch {
		case low == 0 && high == 0: // a placeholder
		case low == 0 || high == 0:
			band.Refuse("a band needs a lower-frequency and an upper-frequency")
		default:
			bands = append(bands, wavelength.Span{LowMHz: min(low, high), HighMHz: max(low, high)})
		}
	}
	return bands
}

// readMHz reads a frequency of light in any unit from Hz to THz, or returns 0.
func readMHz(leaf yang.Data) int64 {
	given := leaf.Measure()
	if given == nil {
		return 0
	}
	for _, unitMHz := range []float64{1e-6, 1e-3, 1, 1e3, 1e6} {
		if mhz := *given * unitMHz; mhz >= 100e6 && mhz <= 1000e6 {
			return int64(math.Round(mhz))
		}
	}
	leaf.Refuse("%g is not from 100 to 1,000 THz in any unit", *given)
	return 0
}
