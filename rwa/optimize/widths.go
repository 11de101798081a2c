package optimize

import (
	"context"
	"slices"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// A path's width is how many channels side by side it takes on each fibre: 1 on a fixed
// grid, and the slices of its slot on a flexible one. All loads are counted in those
// channels. A demand that chooses a mode may be wider on a longer route.

func widthOf(path rwa.Path) int { return path[0].Width() }

// overlap reports whether two slots, given by their first channels and widths, have a channel in common.
func overlap(a, aWidth, b, bWidth int) bool { return a < b+bWidth && b < a+aWidth }

// inWidth returns a request for a slot of just that width, which must be enough for it.
func (in *instance) inWidth(req rwa.Request, width int) rwa.Request {
	if in.flexible {
		req.GHz, req.Slices = 0, width
	}
	return req
}

// inEachWidth returns the requests that together find every new path of a demand. That
// is just the one, unless the demand shares its slot and so cannot choose its own width.
func (in *instance) inEachWidth(d *demand, req rwa.Request) []rwa.Request {
	if !d.sharesSlot() {
		return []rwa.Request{req}
	}
	var requests []rwa.Request
	for _, width := range d.widths {
		requests = append(requests, in.inWidth(req, width))
	}
	return requests
}

// covered returns the channels of the slots that have some starts and a width.
func covered(starts wavelength.Set, width int) wavelength.Set {
	var channels []int
	next := 0
	for start := range starts.All() {
		for next = max(next, start); next < start+width; next++ {
			channels = append(channels, next)
		}
	}
	return wavelength.Of(channels...)
}

// sharesSlot reports whether a group puts the demand on the same slot as another.
func (d *demand) sharesSlot() bool {
	return slices.ContainsFunc(d.partners, func(p partner) bool { return p.channels == SameChannel })
}

// shareWidths lets the demands of a bundle that share a slot take each other's
// widths, since that slot is as wide as the widest of them needs.
func (in *instance) shareWidths(bundle []int) {
	sharers := slices.DeleteFunc(slices.Clone(bundle), func(i int) bool { return !in.demands[i].sharesSlot() })
	var all []int
	for _, i := range sharers {
		d := &in.demands[i]
		all = append(all, d.widths...)
		if d.canStay {
			all = append(all, widthOf(d.Current))
		}
	}
	slices.Sort(all)
	all = slices.Compact(all)
	for _, i := range sharers {
		if d := &in.demands[i]; len(d.widths) > 0 && d.search.Slices == 0 {
			narrowest, _ := slices.BinarySearch(all, d.widths[0])
			d.widths = all[narrowest:]
		}
	}
}

// measure works out the least width, price and size of a demand, if it has a path by itself.
func (in *instance) measure(ctx context.Context, searcher *rwa.Searcher, d *demand) error {
	if d.alone == nil {
		return nil
	}
	d.leastWidth = d.widths[0]
	if len(d.widths) > 1 {
		d.leastWidth = widthOf(d.alone)
		var result rwa.Result
		for _, width := range d.widths {
			req := in.inWidth(d.search, width)
			if err := computeProved(ctx, searcher, in.base, &req, &result); err != nil {
				return err
			}
			if result.Found {
				d.leastWidth, d.least = min(d.leastWidth, width), lowerPrice(d.least, in.price(d, result.Path))
			} else if result.Reason == rwa.SearchLimit {
				d.leastWidth, d.least = min(d.leastWidth, width), price{}
			}
		}
	}
	in.widest = max(in.widest, slices.Max(d.widths))
	if d.canStay { // its slot may be of a width that no search would choose
		d.least = lowerPrice(d.least, in.price(d, d.Current))
		d.leastWidth, in.widest = min(d.leastWidth, widthOf(d.Current)), max(in.widest, widthOf(d.Current))
	}
	var err error
	d.leastSize, err = in.sizeAtAnyPrice(ctx, searcher, d)
	return err
}

// withoutTightLinks adds to some exclusions the links that have room, but not for a width.
// Those that have none are closed in a layout's state, and those that are short of free
// channels are no use to a search anyway.
func withoutTightLinks(exclude []rwa.Exclusion, state *rwa.State, room []int, width int) []rwa.Exclusion {
	exclude = slices.Clip(exclude)
	for link := topology.LinkID(0); width > 1 && int(link) < len(room) && len(exclude) < rwa.MaxListed; link++ {
		if room[link] < width && state.Free(link).Len() >= width {
			exclude = append(exclude, rwa.Exclusion{Resource: rwa.Link(link)})
		}
	}
	return exclude
}
