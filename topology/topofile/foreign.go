package topofile

import (
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
)

// A reader of another tool's format calls addNode and addLink for what the file
// lists, and then adapt, which applies the rules that all such formats share.

// direction is what a file says of its links.
type direction int

const (
	undirected direction = iota // each is a fibre pair
	directed                    // each is one fibre
	mixed                       // those marked OneWay are one fibre
	unstated
)

func (d *draft) addNode(line int, node topology.NodeSpec) {
	if len(d.spec.Nodes) < topology.MaxNodes {
		d.spec.Nodes, d.nodeAt = append(d.spec.Nodes, node), append(d.nodeAt, atLine(line))
	} else if !d.unreadable {
		d.giveUp(line, "more than the limit of %d nodes", topology.MaxNodes)
	}
}

func (d *draft) addLink(line int, link topology.LinkSpec) {
	if len(d.spec.Links) < 2*topology.MaxLinks { // they may yet be paired
		d.spec.Links, d.linkAt = append(d.spec.Links, link), append(d.linkAt, atLine(line))
	} else if !d.unreadable {
		d.giveUp(line, "more than the limit of %d links", topology.MaxLinks)
	}
}

func (d *draft) adapt(links direction) {
	if d.unreadable {
		return
	}
	d.dropSelfLoops()
	if links == unstated {
		links = d.guessDirection()
	}
	for i := 0; links == directed && i < len(d.spec.Links); i++ {
		d.spec.Links[i].OneWay = true
	}
	if links != undirected {
		d.pairLinks()
	}
	d.dropFalsePositions()
	d.measureLinks()
}

// keepLinks drops the links for whose position keep returns false.
func (d *draft) keepLinks(keep func(i int) bool) {
	kept := 0
	for i := range d.spec.Links {
		if keep(i) {
			d.spec.Links[kept], d.linkAt[kept] = d.spec.Links[i], d.linkAt[i]
			kept++
		}
	}
	d.spec.Links, d.linkAt = d.spec.Links[:kept], d.linkAt[:kept]
}

func (d *draft) dropSelfLoops() {
	var at []string
	d.keepLinks(func(i int) bool {
		link := &d.spec.Links[i]
		if link.From == link.To {
			at = append(at, link.From)
		}
		return link.From != link.To
	})
	d.warnOf(at, "links from a node to itself were dropped, at")
}

// warnOf gives one warning for all the names, if there are any.
func (d *draft) warnOf(names []string, what string) {
	if len(names) > 0 {
		d.warn("%s %s", what, suggest.List(names))
	}
}

type ends struct{ from, to string }

func endsOf(link *topology.LinkSpec) ends { return ends{from: link.From, to: link.To} }

func (e ends) opposite() ends { return ends{from: e.to, to: e.from} }

func (e ends) String() string { return fmt.Sprintf("%s-%s", e.from, e.to) }

// guessDirection takes a file that lists every link in both directions as directed.
func (d *draft) guessDirection() direction {
	count := map[ends]int{}
	for i := range d.spec.Links {
		count[endsOf(&d.spec.Links[i])]++
	}
	var twice []string
	balanced := len(count) > 0
	for e, n := range count {
		back := count[e.opposite()]
		balanced = balanced && back == n
		if back > 0 && e.from < e.to {
			twice = append(twice, e.String())
		}
	}
	if balanced {
		d.warn("every link is listed in both directions, so each two were taken as one fibre pair")
		return directed
	}
	slices.Sort(twice)
	d.warnOf(twice, "only some links are listed in both directions, so these were taken as parallel fibre pairs:")
	return undirected
}

// pairLinks joins opposite one-way links in file order.
func (d *draft) pairLinks() {
	links := d.spec.Links
	waiting, isWayBack := map[ends][]int{}, make([]bool, len(links))
	for i := range links {
		if !links[i].OneWay {
			continue
		}
		e := endsOf(&links[i])
		queue := waiting[e.opposite()]
		if len(queue) == 0 {
			waiting[e] = append(waiting[e], i)
			continue
		}
		there, km := &links[queue[0]], links[i].KM
		waiting[e.opposite()], there.OneWay, isWayBack[i] = queue[1:], false, true
		if len(links[i].SRLGs) > 0 {
			there.SRLGs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(there.SRLGs, links[i].SRLGs))))
		}
		if there.KM == nil {
			there.KM = km
		} else if km != nil && *km != *there.KM {
			there.KMReverse = km
		}
	}
	d.keepLinks(func(i int) bool { return !isWayBack[i] })
	var oneWay []string
	for i := range d.spec.Links {
		if link := &d.spec.Links[i]; link.OneWay {
			oneWay = append(oneWay, endsOf(link).String())
		}
	}
	d.warnOf(oneWay, "links with no way back were kept as one-way:")
}

// dropFalsePositions forgets coordinates that are pixels, or one placeholder.
func (d *draft) dropFalsePositions() {
	var places []topology.Position
	onEarth := true
	for i := range d.spec.Nodes {
		if p := d.spec.Nodes[i].Position; p != nil {
			places, onEarth = append(places, *p), onEarth && math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180
		}
	}
	if onEarth && (len(places) < 2 || len(slices.Compact(places)) > 1) {
		return
	}
	for i := range d.spec.Nodes {
		d.spec.Nodes[i].Position = nil
	}
	d.warn("the coordinates were dropped: they are not degrees, or are all the same")
}

// measureLinks gives a link of unknown length the distance between its ends.
func (d *draft) measureLinks() {
	places := map[string]*topology.Position{}
	for i := range d.spec.Nodes {
		places[d.spec.Nodes[i].Name] = d.spec.Nodes[i].Position
	}
	var measured []string
	for i := range d.spec.Links {
		link := &d.spec.Links[i]
		if from, to := places[link.From], places[link.To]; link.KM == nil && from != nil && to != nil {
			link.KM, measured = new(greatCircleKM(*from, *to)), append(measured, endsOf(link).String())
		}
	}
	d.warnOf(measured, "links with no length were given the great-circle distance:")
}

// greatCircleKM is the haversine formula.
func greatCircleKM(a, b topology.Position) float64 {
	const earthRadiusKM, radians = 6371, math.Pi / 180
	north, east := math.Sin((b.Lat-a.Lat)*radians/2), math.Sin((b.Lon-a.Lon)*radians/2)
	h := north*north + math.Cos(a.Lat*radians)*math.Cos(b.Lat*radians)*east*east
	return roundKM(2 * earthRadiusKM * math.Asin(math.Sqrt(min(h, 1))))
}

// roundKM rounds a computed length to the millimetre. The te metric rounds up,
// and would turn an error in the last bit into a whole kilometre.
func roundKM(km float64) float64 { return math.Round(km*1e6) / 1e6 }
