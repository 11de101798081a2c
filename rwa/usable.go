package rwa

import "github.com/rwad/rwad/wavelength"

// listUsable fills in [Result.Usable]: on each hop, the channels that a signal
// can both arrive on from the source and leave on for the destination.
func (a *assigner) listUsable(result *Result) {
	q, path := a.q, result.Path
	a.usable.resize(q.width(), len(path))
	a.common = resized(a.common, q.width())
	if result.Lightable {
		a.spreadUsable(path)
	}
	result.Usable = resized(result.Usable, len(path))
	for i, hop := range path {
		down, up := q.signal(a.usable.at(i), 0), q.signal(a.usable.at(i), q.signals-1)
		switch {
		case !result.Lightable:
			down, up = q.fibreChannels(hop.Link)
		case q.way == DifferentChannels:
			q.dropOverlapping(down, up.first(), up.last())
			q.dropOverlapping(up, down.first(), down.last())
		}
		result.Usable[i] = (UsableChannels{Channels: wavelength.FromWords(down).Clone()})
		if q.way != OneWay {
			result.Usable[i].ReverseChannels = wavelength.FromWords(up).Clone()
		}
	}
}

// spreadUsable narrows each hop's set forwards from the start of its segment, and then backwards from the end.
func (a *assigner) spreadUsable(path Path) {
	q := a.q
	for i, hop := range path {
		if i == 0 || hop.Regenerated {
			q.fill(a.common)
		}
		q.spreadAt(a.common, q.net.arcs[hop.Link].from)
		q.narrow(a.common, hop.Link)
		a.usable.at(i).assign(a.common)
	}
	for i := len(path) - 1; i >= 0; i-- {
		a.common.keep(a.usable.at(i))
		a.usable.at(i).assign(a.common)
		q.spreadAt(a.common, q.net.arcs[path[i].Link].from)
		if path[i].Regenerated {
			q.fill(a.common)
		}
	}
}
