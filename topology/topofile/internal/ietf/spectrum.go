package ietf

import (
	"encoding/hex"
	"math"
	"math/big"
	"strings"

	"github.com/rwad/rwad/topology/topofile/internal/controller"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
	"github.com/rwad/rwad/wavelength"
)

// The leaves that hold a label. Each counts steps from 193.1 THz.
const (
	fixedLabel    = "dwdm-n"
	flexibleLabel = "flexi-n"
)

var spacingsMHz = map[string]int64{"dwdm-100ghz": 100_000, "dwdm-50ghz": 50_000, "dwdm-25ghz": 25_000, "dwdm-12p5ghz": 12_500}

// A restriction includes or excludes the labels from first to last.
type restriction struct {
	exclusive   bool
	first, last int
	bitmap      *big.Int // if not nil, bit i picks the label first + i × step
	step        int
}

// A spectrum is what a link says of its one direction.
type spectrum struct {
	restrictions  []restriction
	mediaChannels []wavelength.Span
}

// A spectrumReader learns the grid from the labels that it reads.
type spectrumReader struct {
	kind            string // of label, or "" before the first
	spacingMHz      int64  // of fixed labels
	lowest, highest int
	bands           []wavelength.Span // of the media channels
	// These name links, for warnings.
	unplaced, stepped []string
}

// readSpectrum sets the grid, and what is occupied on each link. It reports whether to read on.
func readSpectrum(d *draft.Draft, links []*controller.Link, attributes map[*controller.Link]yang.Data) bool {
	r := &spectrumReader{lowest: math.MaxInt, highest: math.MinInt}
	spectra := make([]spectrum, len(links))
	for i, link := range links {
		spectra[i].mediaChannels = r.readMediaChannels(link.ID, attributes[link])
		for data := range attributes[link].Each("label-restrictions", "label-restriction") {
			if labels, ok := r.readRestriction(link.ID, data); ok {
				spectra[i].restrictions = append(spectra[i].restrictions, labels)
			}
		}
	}
	controller.WarnOf(d, r.unplaced, "media channels and label restrictions that name no frequency were dropped, on")
	controller.WarnOf(d, r.stepped, "flexi-n-step does not hold slots to its centres, as centre_ghz would, on")
	if !r.setGrid(d) {
		return false
	}
	for i, link := range links {
		link.Occupied = spectra[i].occupied(d.Spec.Grid)
	}
	return true
}

func readLabel(leaf yang.Data) *int { return leaf.Whole(math.MinInt16, math.MaxInt16) }

// slot returns the band of m slices on each side of the label n.
func slot(n, m int) wavelength.Span {
	const anchor, slice = controller.AnchorMHz, controller.SliceMHz
	return wavelength.Span{LowMHz: anchor + int64(n-m)*slice, HighMHz: anchor + int64(n+m)*slice}
}

func (r *spectrumReader) readMediaChannels(link string, attributes yang.Data) (bands []wavelength.Span) {
	const usualM = 4 // 50 GHz
	for group := range attributes.FindAll("media-channel-group") {
		for _, key := range []string{"media-channel", "media-channels"} { // the draft has had both
			for channel := range group.Each(key) {
				if n := readLabel(channel.Get("flexi-n")); n != nil {
					bands = append(bands, slot(*n, draft.ValueOr(channel.Get("flexi-m").Whole(1, math.MaxUint16), usualM)))
				} else {
					r.unplaced = append(r.unplaced, link)
				}
			}
		}
	}
	r.bands = append(r.bands, bands...)
	return bands
}

func (r *spectrumReader) readRestriction(link string, data yang.Data) (labels restriction, ok bool) {
	if data.Find("cwdm-n").Known() || strings.HasSuffix(data.Find("grid-type").Word(), "cwdm") {
		data.Refuse("CWDM is not supported")
		return labels, false
	}
	if !data.Has("label-start") && !data.Has("label-end") && !data.Has("range-bitmap") {
		r.unplaced = append(r.unplaced, link)
		return labels, false
	}
	first := r.readBound(data.Get("label-start"))
	if first == nil {
		data.Refuse("it needs a label-start with a dwdm-n or a flexi-n")
		return labels, false
	}
	r.readSpacing(data.Find("wson-dwdm-channel-spacing"))
	labels = restriction{first: *first, last: *first, bitmap: readBitmap(data.Get("range-bitmap"))}
	labels.step = draft.ValueOr(data.Find("flexi-n-step").Whole(1, math.MaxUint8), 1)
	if labels.step > 1 {
		r.stepped = append(r.stepped, link)
	}
	if last := r.readBound(data.Get("label-end")); last != nil {
		labels.last = *last
	} else if data.Get("label-end").Has("te-label") {
		data.Refuse("its label-end needs a dwdm-n or a flexi-n")
	} else if labels.bitmap != nil {
		labels.last += max(labels.bitmap.BitLen()-1, 0) * labels.step
	}
	if labels.last < labels.first {
		data.Refuse("label-end %d is below label-start %d", labels.last, labels.first)
		return labels, false
	}
	switch kind := data.Get("restriction"); kind.Word() {
	case "exclusive":
		labels.exclusive = true
	case "inclusive", "":
	default:
		kind.Refuse("%.64q is not inclusive or exclusive", kind.Text())
	}
	r.lowest, r.highest = min(r.lowest, labels.first), max(r.highest, labels.last)
	return labels, true
}

// readBound reads a label-start or a label-end.
func (r *spectrumReader) readBound(bound yang.Data) *int {
	if direction := bound.Find("direction"); direction.Word() == "reverse" {
		direction.Refuse("labels for the reverse direction are not supported; give them on the opposite link")
	}
	for _, kind := range []string{fixedLabel, flexibleLabel} {
		leaf := bound.Find(kind)
		if !leaf.Known() {
			continue
		}
		if r.kind != "" && r.kind != kind {
			leaf.Refuse("a mix of grids is not supported, and other labels are %s", r.kind)
		} else {
			r.kind = kind
		}
		return readLabel(leaf)
	}
	return nil
}

func (r *spectrumReader) readSpacing(leaf yang.Data) {
	switch mhz := spacingsMHz[leaf.Word()]; {
	case !leaf.Known():
	case mhz == 0:
		leaf.Refuse("%.64q is not dwdm-100ghz, dwdm-50ghz, dwdm-25ghz or dwdm-12p5ghz", leaf.Text())
	case r.spacingMHz != 0 && r.spacingMHz != mhz:
		leaf.Refuse("a mix of grids is not supported, and other labels are %g GHz apart", float64(r.spacingMHz)/1e3)
	default:
		r.spacingMHz = mhz
	}
}

// readBitmap reads one big-endian number, written as in 01:00:0c.
func readBitmap(leaf yang.Data) *big.Int {
	if !leaf.Known() {
		return nil
	}
	octets, err := hex.DecodeString(strings.ReplaceAll(leaf.Text(), ":", ""))
	if err != nil || 8*len(octets) > 2*wavelength.MaxChannels {
		leaf.Refuse("%.32q is not at most %d bytes in hexadecimal, such as 01:0c", leaf.Text(), 2*wavelength.MaxChannels/8)
		return nil
	}
	return new(big.Int).SetBytes(octets)
}

func (r *spectrumReader) setGrid(d *draft.Draft) bool {
	hasLabels := r.lowest <= r.highest
	if hasLabels && r.kind == flexibleLabel {
		r.bands = append(r.bands, slot(r.lowest, 1), slot(r.highest, 1))
	}
	if !hasLabels || r.kind == flexibleLabel {
		return controller.SetFlexibleGrid(d, r.bands)
	}
	if r.spacingMHz == 0 {
		d.GiveUp(0, "labels of dwdm-n need a wson-dwdm-channel-spacing")
		return false
	}
	firstMHz := controller.AnchorMHz + int64(r.lowest)*r.spacingMHz
	grid, err := wavelength.NewGrid(float64(r.spacingMHz)/1e3, float64(firstMHz)/1e6, r.highest-r.lowest+1)
	if err != nil {
		d.GiveUp(0, "no grid holds the labels from %d to %d: %v", r.lowest, r.highest, err)
	}
	d.Spec.Grid = grid
	return err == nil
}

// occupied returns the channels or slices that are not free.
func (s spectrum) occupied(grid wavelength.Grid) wavelength.Set {
	lit := controller.Touched(grid, s.mediaChannels)
	if len(s.restrictions) == 0 {
		return lit
	}
	if !grid.Flexible() {
		firstLabel := (grid.MHz(0) - controller.AnchorMHz) / int64(grid.SpacingGHz()*1e3)
		return lit.Union(grid.All().Without(s.freeLabels(int(firstLabel), grid.Channels())))
	}
	// A flexible label is the edge between two slices, and frees both (RFC 8363).
	firstLabel := (grid.Span(0, 1).HighMHz - controller.AnchorMHz) / controller.SliceMHz
	var free []int
	for below := range s.freeLabels(int(firstLabel), grid.Channels()-1).All() {
		free = append(free, below, below+1)
	}
	return lit.Union(grid.All().Without(wavelength.Of(free...)))
}

// freeLabels returns those that are free among so many labels, counted from the one at origin.
func (s spectrum) freeLabels(origin, count int) wavelength.Set {
	var included, excluded wavelength.Set
	anyInclusive := false
	for _, r := range s.restrictions {
		if r.exclusive {
			excluded = excluded.Union(r.labels(origin))
		} else {
			included, anyInclusive = included.Union(r.labels(origin)), true
		}
	}
	if !anyInclusive {
		included = wavelength.Range(0, count-1)
	}
	return included.Without(excluded)
}

func (r restriction) labels(origin int) wavelength.Set {
	if r.bitmap == nil {
		return wavelength.Range(r.first-origin, r.last-origin)
	}
	var picked []int
	for i := range r.bitmap.BitLen() {
		if label := r.first + i*r.step; r.bitmap.Bit(i) == 1 && label <= r.last {
			picked = append(picked, label-origin)
		}
	}
	return wavelength.Of(picked...)
}
