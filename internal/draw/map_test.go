package draw

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// network returns a testbed, or reads a file's text.
func network(t testing.TB, text string) *topology.Topology {
	t.Helper()
	if known, err := testbeds.Load(text); err == nil {
		return known
	}
	file, err := topofile.Read("test", []byte(text), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file.Topology
}

const pacific = `
nodes: [{name: Tokyo, lat: 36, lon: 140}, {name: Fiji, lat: -18, lon: 180}, {name: LA, lat: 34, lon: -118},
  {name: between}, {name: leaf}, {name: twin, lat: 34, lon: -118}, {name: island}]
links: [{from: Tokyo, to: between}, {from: between, to: LA}, {from: LA, to: leaf, one_way: true},
  {from: Tokyo, to: Fiji}, {from: Fiji, to: Tokyo}, {from: Tokyo, to: Fiji}]`

func TestLayoutFillsItsBoxAndPartsNodes(t *testing.T) {
	var star strings.Builder
	for i := range 70 {
		fmt.Fprintf(&star, "hub n%d 1\n", i)
	}
	for _, text := range []string{
		"nsfnet", "usnet", "ring:3", "ring:200", "grid:12x15", pacific, star.String(), "a b 1\nb c 1\nc d 1\nx y 1\n",
		"nodes: [{name: a}, {name: b}, {name: c}]", "nodes: [{name: a, lat: 90, lon: 0}, {name: b, lat: 85, lon: 90}, {name: c, lat: 80, lon: -180}]",
		"nodes: [{name: a, lat: 5, lon: 180}, {name: b, lat: 5, lon: -180}]",
	} {
		n := network(t, text)
		places := Layout(n)
		if corner, size := bounds(places); corner != (Place{}) || max(size.X, size.Y) != 1 || !slices.Equal(places, Layout(n)) {
			t.Errorf("%.30q: the box is %v from %v, or the layout does not repeat", text, size, corner)
		}
		for v, p := range places {
			if w := slices.IndexFunc(places[:v], func(q Place) bool { return p.minus(q).length() < 0.005 }); w >= 0 {
				t.Errorf("%.30q: nodes %d and %d are in one place", text, v, w)
			}
		}
	}
}

func TestLayoutCrossesTheAntimeridian(t *testing.T) {
	p := Layout(network(t, pacific))
	if tokyo, fiji, la, between := p[0], p[1], p[2], p[3]; tokyo.X > fiji.X || fiji.X > la.X || tokyo.Y > fiji.Y || between.X < tokyo.X || between.X > la.X {
		t.Errorf("got %v", p)
	}
}

func TestProjectionKeepsProportions(t *testing.T) {
	for _, lat := range []float64{-70, -35, 0, 60} {
		p := Layout(network(t, fmt.Sprintf("nodes: [{name: a, lat: %[1]g, lon: 0}, {name: north, lat: %[2]g, lon: 0}, {name: east, lat: %[1]g, lon: 1}]", lat, lat+1)))
		north, east := p[1].minus(p[0]), p[2].minus(p[0])
		if north.Y > 0 || east.X < 0 || math.Abs(east.length()/north.length()-math.Cos(lat*math.Pi/180)) > 0.01 {
			t.Errorf("at %g: north is %v and east %v", lat, north, east)
		}
	}
}

func TestRegularGraphsGetEvenLinks(t *testing.T) {
	for _, name := range []string{"ring:16", "ring:300", "grid:5x5", "grid:8x20"} {
		n := network(t, name)
		places := Layout(n)
		var lengths []float64
		for _, l := range n.Links() {
			lengths = append(lengths, places[l.From].minus(places[l.To]).length())
		}
		if ratio := slices.Max(lengths) / slices.Min(lengths); ratio > 1.5 {
			t.Errorf("%s: the longest link is %.2f times the shortest", name, ratio)
		}
	}
}

func TestMapNamesEveryNodeAndExplainsItself(t *testing.T) {
	for _, text := range []string{"coronet", "usnet", pacific, "nodes: [{name: alone}]"} {
		m := Map{Topology: network(t, text), Title: oddText, Caption: oddText}
		var want []string
		if text == pacific {
			m.Route, m.Use, m.Down = []Hop{{Link: 0, Note: "ch 7"}}, make([]float64, 11), make([]bool, 11)
			m.Use[3], m.Down[5] = 0.999, true
			want = []string{"route", "ch 7", "99%", "over 75%", "one-way fibre", "down"}
		}
		for _, node := range m.Topology.Nodes() {
			want = append(want, node.Name)
		}
		var svg bytes.Buffer
		if unnamed, err := m.Write(&svg, SVG); unnamed != 0 || err != nil {
			t.Fatalf("%.30q: %d unnamed, %v", text, unnamed, err)
		}
		texts := svgTexts(t, svg.Bytes())
		if missing := slices.DeleteFunc(want, func(s string) bool { return slices.Contains(texts, s) }); len(missing) > 0 {
			t.Errorf("%.30q lacks %q", text, missing)
		}
	}
}

func TestParallelLinksFanOut(t *testing.T) {
	s := sheet{Map: &Map{Topology: network(t, "nodes: [{name: a}, {name: b}]\nlinks: [{from: a, to: b}, {from: b, to: a}, {from: b, to: a, one_way: true}]")}, weight: 1, nodes: []vg.Point{{}, {X: 100}}}
	s.bendLinks(edges{})
	for _, a := range s.Topology.Links() {
		for _, b := range s.Topology.Links() {
			if gap := norm(s.curves[a.ID].at(0.5).Sub(s.curves[b.ID].at(0.5))); (gap < 8) != (a.Name == b.Name) {
				t.Errorf("links %d and %d are %v apart", a.ID, b.ID, gap)
			}
		}
	}
}

func TestHugeMapIsRefused(t *testing.T) {
	if _, err := (&Map{Topology: network(t, "ring:20001")}).Write(io.Discard, SVG); err == nil || !strings.Contains(err.Error(), "at most") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkLayout(b *testing.B) {
	for _, name := range []string{"grid:25x40", "grid:100x100"} {
		n := network(b, name)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Layout(n)
			}
		})
	}
}

func TestLinksGoTheShortWayRoundTheGlobe(t *testing.T) {
	const ring = `
nodes: [{name: a, lat: %[1]d, lon: -110}, {name: b, lat: %[1]d, lon: 0}, {name: c, lat: %[1]d, lon: 110}]
links: [{from: a, to: b}, {from: b, to: c}, {from: c, to: a, one_way: true}]`
	for lat, want := range map[int]bool{30: true, 80: false} { // round the pole, the map is a ring itself
		if got := Wrapping(network(t, fmt.Sprintf(ring, lat))); !slices.Equal(got, []bool{false, false, false, false, want}) {
			t.Errorf("at %d degrees: got %v", lat, got)
		}
	}
	c := edges{west: 0, east: 100}.join(vg.Point{X: 90}, vg.Point{X: 30, Y: 8})
	if leaving, back := c.at(0.125), c.at(0.5); leaving != (vg.Point{X: 95, Y: 1}) || back != (vg.Point{X: 10, Y: 4}) {
		t.Errorf("the link passes %v and %v", leaving, back)
	}
}
