package openroadm

import (
	"encoding/base64"
	"math"
	"strings"

	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
	"github.com/rwad/rwad/wavelength"
)

// A frequencyMap has a bit for each step of spectrum, which is 1 if it is free. The model
// leaves the order of bits open. TransportPCE starts each byte at its least significant.
type frequencyMap struct {
	startMHz, stepMHz int64
	bits              []byte
}

// readMap returns the map of the C band among a part's attributes, or nil if there is none.
func readMap(attributes yang.Data) *frequencyMap {
	for entry := range attributes.Each("avail-freq-maps") {
		encoded := entry.Get("freq-map")
		if entry.Get("map-name").Word() != "cband" || !encoded.Known() {
			continue
		}
		thz := draft.ValueOr(entry.Get("start-edge-freq").Number(), 191.325)
		ghz := draft.ValueOr(entry.Get("freq-map-granularity").Number(), 6.25)
		bits, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.Join(strings.Fields(encoded.Text()), ""), "="))
		switch {
		case err != nil || len(bits) == 0:
			encoded.Refuse("%.32q is not base64", encoded.Text())
		case 8*len(bits) > maxMapBits:
			encoded.Refuse("it has more than the limit of %d bits", maxMapBits)
		case !(thz >= 100 && thz <= 300):
			entry.Get("start-edge-freq").Refuse("%g THz is outside 100 to 300", thz)
		case !(ghz >= 0.001 && ghz <= 1000):
			entry.Get("freq-map-granularity").Refuse("%g GHz is outside 0.001 to 1000", ghz)
		default:
			return &frequencyMap{startMHz: int64(math.Round(thz * 1e6)), stepMHz: int64(math.Round(ghz * 1e3)), bits: bits}
		}
	}
	return nil
}

// band returns the spectrum of the bits from first up to end.
func (m *frequencyMap) band(first, end int) wavelength.Span {
	return wavelength.Span{LowMHz: m.startMHz + int64(first)*m.stepMHz, HighMHz: m.startMHz + int64(end)*m.stepMHz}
}

func (m *frequencyMap) whole() wavelength.Span { return m.band(0, 8*len(m.bits)) }

// closed has the slices that a part cannot use.
type closed struct{ uncovered, used wavelength.Set }

// on returns what a map closes of a grid. A nil map closes nothing.
func (m *frequencyMap) on(grid wavelength.Grid) closed {
	if m == nil {
		return closed{}
	}
	var used []wavelength.Span
	first := 0 // of the run of used bits
	for i := range 8*len(m.bits) + 1 {
		if i < 8*len(m.bits) && m.bits[i/8]>>(i%8)&1 == 0 {
			continue
		}
		if first < i {
			used = append(used, m.band(first, i))
		}
		first = i + 1
	}
	return closed{uncovered: controller.Outside(grid, []wavelength.Span{m.whole()}), used: controller.Touched(grid, used)}
}

// readSpectrum sets the grid, and closes on each link what either of its degrees does. It reports whether to read on.
func (r *reader) readSpectrum(links []*controller.Link) bool {
	byDegree := map[string]*frequencyMap{}
	var bands []wavelength.Span
	var unmapped []string
	for _, link := range links {
		for _, id := range []string{link.Source.Port, link.Dest.Port} {
			if _, seen := byDegree[id]; seen {
				continue
			}
			m := readMap(r.byID[id].data.Get("degree-attributes"))
			byDegree[id] = m
			if m == nil {
				unmapped = append(unmapped, id)
			} else {
				bands = append(bands, m.whole())
			}
		}
	}
	controller.WarnOf(r.Draft, unmapped, "degrees with no frequency map called cband were taken as free throughout:")
	if !controller.SetFlexibleGrid(r.Draft, bands) {
		return false
	}
	closedAt := make(map[string]closed, len(byDegree))
	for id, m := range byDegree {
		closedAt[id] = m.on(r.Spec.Grid)
	}
	for _, link := range links {
		from, to := closedAt[link.Source.Port], closedAt[link.Dest.Port]
		link.Barred, link.Occupied = from.uncovered.Union(to.uncovered), from.used.Union(to.used)
	}
	return true
}
