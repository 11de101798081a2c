package ted

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// used lists the spectrum of one fibre that something else has.
type used struct {
	Element
	MHz   []int64 `json:"mhz,omitempty"`   // the centres of channels of a fixed grid, rising
	Bands []band  `json:"bands,omitempty"` // any other spectrum, rising and apart
}

// A band is a [wavelength.Span] as it is stored.
type band struct {
	LowMHz  int64 `json:"low_mhz"`
	HighMHz int64 `json:"high_mhz"`
}

// MarkUsed says that something else uses channels of a link, or no longer does.
// It returns the lightpaths that have those channels too, and keep them.
func (db *DB) MarkUsed(ctx context.Context, t *topology.Topology, e Element, channels wavelength.Set, mark bool) (overlapping []*Lightpath, err error) {
	links, err := Element{Link: e.Link, From: e.From}.links(t)
	if err != nil {
		return nil, err
	}
	if channels.Empty() || channels.Max() >= t.Grid().Channels() {
		return nil, invalid("channels", "give some from 0 to %d", t.Grid().Channels()-1)
	}
	for _, link := range links {
		if listed := channels.Intersect(t.Link(link).Occupied); !mark && !listed.Empty() {
			return nil, invalid("channels", "the topology lists %v as occupied on %v; replace it to free them", listed, fibre(t, link))
		}
	}
	if err := db.update(ctx, func(tx *txn) error {
		if tx.topology != t {
			return ErrTopologyChanged
		}
		for _, link := range links {
			if before := tx.marksOf(fibre(t, link)); mark {
				tx.putMarks(before.withChannels(t.Grid(), channels))
			} else {
				tx.putMarks(before.withoutChannels(t.Grid(), channels))
			}
		}
		overlapping = tx.hitOn(links, channels.Has)
		return nil
	}); err != nil {
		return nil, err
	}
	return overlapping, nil
}

// marksOf returns the marks of a fibre, which may be none.
func (m *model) marksOf(e Element) used {
	if old := m.entries[(&record{Used: &used{Element: e}}).key()]; old != nil {
		return *old.Used
	}
	return used{Element: e}
}

// putMarks replaces the marks of a fibre, if they differ.
func (tx *txn) putMarks(u used) {
	r, before := record{Used: &u}, tx.marksOf(u.Element)
	if len(u.MHz)+len(u.Bands) == 0 {
		tx.delete(r.key())
	} else if !slices.Equal(u.MHz, before.MHz) || !slices.Equal(u.Bands, before.Bands) {
		tx.put(r)
	}
}

// with returns the marks and some more.
func (u used) with(centres []int64, bands []band) used {
	u.MHz = slices.Compact(slices.Sorted(slices.Values(slices.Concat(u.MHz, centres))))
	all := slices.Concat(u.Bands, bands)
	slices.SortFunc(all, func(a, b band) int { return cmp.Compare(a.LowMHz, b.LowMHz) })
	u.Bands = nil
	for _, b := range all {
		if last := len(u.Bands) - 1; last >= 0 && b.LowMHz <= u.Bands[last].HighMHz {
			u.Bands[last].HighMHz = max(u.Bands[last].HighMHz, b.HighMHz)
		} else {
			u.Bands = append(u.Bands, b)
		}
	}
	return u
}

// withChannels returns the marks and some channels or slices of a grid.
func (u used) withChannels(grid wavelength.Grid, channels wavelength.Set) used {
	var centres []int64
	var bands []band
	for channel := range channels.All() {
		if grid.Flexible() {
			bands = append(bands, band(grid.Span(channel, 1)))
		} else {
			centres = append(centres, grid.MHz(channel))
		}
	}
	return u.with(centres, bands)
}

// withoutChannels returns the marks without the spectrum of some channels or slices.
func (u used) withoutChannels(grid wavelength.Grid, channels wavelength.Set) used {
	u.MHz = slices.DeleteFunc(slices.Clone(u.MHz), func(mhz int64) bool {
		channel, onGrid := grid.ChannelAt(mhz)
		return onGrid && channels.Has(channel)
	})
	var left []band
	for _, b := range u.Bands {
		for channel := range grid.Touched(wavelength.Span(b)).Intersect(channels).All() {
			freed := grid.Span(channel, 1)
			if b.LowMHz < freed.LowMHz {
				left = append(left, band{LowMHz: b.LowMHz, HighMHz: freed.LowMHz})
			}
			b.LowMHz = freed.HighMHz
		}
		if b.LowMHz < b.HighMHz {
			left = append(left, b)
		}
	}
	u.Bands = left
	return u
}

// keepMarks turns into bands the marked channels, of some width, that would lose spectrum on another grid.
func (tx *txn) keepMarks(widthMHz int64, next wavelength.Grid) {
	var marks []used
	for _, e := range tx.entries {
		if e.Used != nil {
			marks = append(marks, *e.Used)
		}
	}
	slices.SortFunc(marks, func(a, b used) int { return cmp.Compare(a.key(), b.key()) })
	for _, u := range marks {
		var centres []int64
		var bands []band
		for _, mhz := range u.MHz {
			span := spanAround(mhz, cmp.Or(widthMHz, widestChannelMHz))
			_, _, onGrid := next.Locate(span)
			if channelMHz(next) == widthMHz && !next.Flexible() && (onGrid || next.Touched(span).Empty()) {
				centres = append(centres, mhz)
			} else {
				bands = append(bands, band(span))
			}
		}
		tx.putMarks(used{Element: u.Element, Bands: u.Bands}.with(centres, bands))
	}
}

// adoptMarks adds imported marks to those that a fibre has.
func (tx *txn) adoptMarks(u *used) error {
	if len(u.MHz)+len(u.Bands) == 0 {
		return errors.New("it lists no channels")
	}
	for _, b := range u.Bands {
		if b.LowMHz <= 0 || b.HighMHz <= b.LowMHz {
			return fmt.Errorf("%d to %d MHz is not a band", b.LowMHz, b.HighMHz)
		}
	}
	centres, bands := u.MHz, slices.Clone(u.Bands)
	if len(centres) > 0 && tx.topology.Grid().Flexible() {
		if tx.formerChannelMHz == 0 {
			return errBareImport
		}
		for _, mhz := range centres {
			bands = append(bands, band(spanAround(mhz, tx.formerChannelMHz)))
		}
		centres = nil
	}
	tx.putMarks(tx.marksOf(u.Element).with(centres, bands))
	return nil
}

// path has a hop for each channel or slice of the topology that is marked, in whole or in part.
func (u *used) path(t *topology.Topology) (path rwa.Path) {
	link, grid := findLink(t, u.Link, u.From), t.Grid()
	if link == nil {
		return nil
	}
	var marked wavelength.Set
	for _, b := range u.Bands {
		marked = marked.Union(grid.Touched(wavelength.Span(b)))
	}
	for _, mhz := range u.MHz {
		if channel, ok := grid.ChannelAt(mhz); ok {
			marked = marked.Union(wavelength.Of(channel))
		}
	}
	for channel := range marked.All() {
		path = append(path, rwa.Hop{Link: link.ID, Channel: channel, ReverseChannel: rwa.NoChannel})
	}
	return path
}
