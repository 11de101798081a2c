package draft

import (
	"fmt"
	"math"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// A Direction is what a file says of its links.
type Direction int

const (
	Undirected Direction = iota // each is a fibre pair
	Directed                    // each is one fibre
	Mixed                       // those marked OneWay are one fibre
	Unstated                    // GuessDirection decides
)

// AddNode adds the node on a line, or gives up past the limit.
func (d *Draft) AddNode(line int, node topology.NodeSpec) {
	if len(d.Spec.Nodes) < topology.MaxNodes {
		d.Spec.Nodes, d.NodeAt = append(d.Spec.Nodes, node), append(d.NodeAt, document.AtLine(line))
	} else if !d.Unreadable {
		d.GiveUp(line, "more than the limit of %d nodes", topology.MaxNodes)
	}
}

// AddLink adds the link on a line, or gives up past the limit.
func (d *Draft) AddLink(line int, link topology.LinkSpec) {
	if len(d.Spec.Links) < 2*topology.MaxLinks { // they may yet be paired
		d.Spec.Links, d.LinkAt = append(d.Spec.Links, link), append(d.LinkAt, document.AtLine(line))
	} else if !d.Unreadable {
		d.GiveUp(line, "more than the limit of %d links", topology.MaxLinks)
	}
}

// Adapt applies the rules that all formats of other tools share, once every node and link
// is added. It drops self-loops, joins opposite fibres into pairs, drops coordinates that
// are not degrees, and measures the links that have no length.
func (d *Draft) Adapt(links Direction) {
	if d.Unreadable {
		return
	}
	d.dropSelfLoops()
	if links == Unstated {
		links = d.GuessDirection()
	}
	for i := 0; links == Directed && i < len(d.Spec.Links); i++ {
		d.Spec.Links[i].OneWay = true
	}
	if links != Undirected {
		d.pairLinks()
	}
	d.UsePositions()
}

// UsePositions drops coordinates that are not degrees, and measures the links that have no length.
func (d *Draft) UsePositions() {
	d.dropFalsePositions()
	d.measureLinks()
}

// KeepLinks drops the links for whose position keep returns false.
func (d *Draft) KeepLinks(keep func(i int) bool) {
	kept := 0
	for i := range d.Spec.Links {
		if keep(i) {
			d.Spec.Links[kept], d.LinkAt[kept] = d.Spec.Links[i], d.LinkAt[i]
			kept++
		}
	}
	d.Spec.Links, d.LinkAt = d.Spec.Links[:kept], d.LinkAt[:kept]
}

func (d *Draft) dropSelfLoops() {
	var at []string
	d.KeepLinks(func(i int) bool {
		link := &d.Spec.Links[i]
		if link.From == link.To {
			at = append(at, link.From)
		}
		return link.From != link.To
	})
	d.WarnOf(at, "links from a node to itself were dropped, at")
}

// WarnOf gives one warning for all the names, if there are any.
func (d *Draft) WarnOf(names []string, what string) {
	if len(names) > 0 {
		d.Warn("%s %s", what, suggest.List(names))
	}
}

// Ends are the names of the nodes at which a link or a demand starts and ends.
type Ends struct{ From, To string }

// EndsOf returns the ends of a link.
func EndsOf(link *topology.LinkSpec) Ends { return Ends{From: link.From, To: link.To} }

// Opposite returns the ends of the way back.
func (e Ends) Opposite() Ends { return Ends{From: e.To, To: e.From} }

func (e Ends) String() string { return fmt.Sprintf("%s-%s", e.From, e.To) }

// GuessDirection takes a file that lists most links in both directions as directed,
// so that one forgotten way back does not double all the other fibres.
func (d *Draft) GuessDirection() Direction {
	count := map[Ends]int{}
	for i := range d.Spec.Links {
		count[EndsOf(&d.Spec.Links[i])]++
	}
	var twice []string
	pairs, odd := 0, 0
	for e, n := range count {
		back := count[e.Opposite()]
		odd += max(n-back, 0)
		if back > 0 && e.From < e.To {
			twice, pairs = append(twice, e.String()), pairs+min(n, back)
		}
	}
	switch {
	case odd == 0 && len(count) > 0:
		d.Warn("every link is listed in both directions, so each two were taken as one fibre pair")
		return Directed
	case pairs > odd:
		d.Warn("most links are listed in both directions, so each two were taken as one fibre pair")
		return Directed
	}
	slices.Sort(twice)
	d.WarnOf(twice, "only some links are listed in both directions, so these were taken as parallel fibre pairs:")
	return Undirected
}

// pairLinks joins opposite one-way links in file order.
func (d *Draft) pairLinks() {
	links := d.Spec.Links
	waiting, isWayBack := map[Ends][]int{}, make([]bool, len(links))
	for i := range links {
		if !links[i].OneWay {
			continue
		}
		e := EndsOf(&links[i])
		queue := waiting[e.Opposite()]
		if len(queue) == 0 {
			waiting[e] = append(waiting[e], i)
			continue
		}
		waiting[e.Opposite()], isWayBack[i] = queue[1:], true
		JoinWayBack(&links[queue[0]], &links[i])
	}
	d.KeepLinks(func(i int) bool { return !isWayBack[i] })
	var oneWay []string
	for i := range d.Spec.Links {
		if link := &d.Spec.Links[i]; link.OneWay {
			oneWay = append(oneWay, EndsOf(link).String())
		}
	}
	d.WarnOf(oneWay, "links with no way back were kept as one-way:")
}

// JoinWayBack makes a fibre pair of a one-way link and its opposite. Where a pair has one
// figure for both directions, it takes the worse.
func JoinWayBack(there, back *topology.LinkSpec) {
	there.OneWay, there.Down = false, there.Down || back.Down
	there.LineReverse = back.Line
	there.Barred, there.OccupiedReverse = there.Barred.Union(back.Barred), there.OccupiedReverse.Union(back.Occupied)
	if len(back.SRLGs) > 0 {
		there.SRLGs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(there.SRLGs, back.SRLGs))))
	}
	there.TEMetric, there.IGPMetric = greater(there.TEMetric, back.TEMetric), greater(there.IGPMetric, back.IGPMetric)
	there.LatencyUS = greater(there.LatencyUS, back.LatencyUS)
	there.GSNRdB, there.GSNRdBReverse = lesser(there.GSNRdB, back.GSNRdBReverse), lesser(there.GSNRdBReverse, back.GSNRdB)
	if there.KM == nil {
		there.KM = back.KM
	} else if back.KM != nil && *back.KM != *there.KM {
		there.KMReverse = back.KM
	}
}

// greater returns the largest of the figures that are known.
func greater[T uint32 | float64](a, b *T) *T {
	if a == nil || b != nil && *b > *a {
		return b
	}
	return a
}

// lesser returns the least of the figures that are known.
func lesser(a, b *float64) *float64 {
	if a == nil || b != nil && *b < *a {
		return b
	}
	return a
}

// dropFalsePositions forgets coordinates that are pixels, or one placeholder.
func (d *Draft) dropFalsePositions() {
	var places []topology.Position
	onEarth := true
	for i := range d.Spec.Nodes {
		if p := d.Spec.Nodes[i].Position; p != nil {
			places, onEarth = append(places, *p), onEarth && math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180
		}
	}
	if onEarth && (len(places) < 2 || len(slices.Compact(places)) > 1) {
		return
	}
	for i := range d.Spec.Nodes {
		d.Spec.Nodes[i].Position = nil
	}
	d.Warn("the coordinates were dropped: they are not degrees, or are all the same")
}

// measureLinks gives a link of unknown length the distance between its ends.
func (d *Draft) measureLinks() {
	places := map[string]*topology.Position{}
	for i := range d.Spec.Nodes {
		places[d.Spec.Nodes[i].Name] = d.Spec.Nodes[i].Position
	}
	var measured []string
	for i := range d.Spec.Links {
		link := &d.Spec.Links[i]
		if from, to := places[link.From], places[link.To]; link.KM == nil && from != nil && to != nil {
			link.KM, measured = new(greatCircleKM(*from, *to)), append(measured, EndsOf(link).String())
		}
	}
	d.WarnOf(measured, "links with no length were given the great-circle distance:")
}

// greatCircleKM is the haversine formula.
func greatCircleKM(a, b topology.Position) float64 {
	const earthRadiusKM, radians = 6371, math.Pi / 180
	north, east := math.Sin((b.Lat-a.Lat)*radians/2), math.Sin((b.Lon-a.Lon)*radians/2)
	h := north*north + math.Cos(a.Lat*radians)*math.Cos(b.Lat*radians)*east*east
	return RoundKM(2 * earthRadiusKM * math.Asin(math.Sqrt(min(h, 1))))
}

// RoundKM rounds a computed length to the millimetre. The te metric rounds up,
// and would turn an error in the last bit into a whole kilometre.
func RoundKM(km float64) float64 { return math.Round(km*1e6) / 1e6 }

// A Demand names its ends, since the nodes have no ids yet.
type Demand struct {
	Ends
	Amount float64
}

// AddDemand notes traffic between two nodes, given by name or alias.
func (d *Draft) AddDemand(line int, from, to string, amount float64) {
	if amount < 0 {
		d.Mistake(line, "a demand of %g is below 0", amount)
	} else if amount > 0 {
		d.Demands = append(d.Demands, Demand{Ends: Ends{From: from, To: to}, Amount: amount})
	}
}
