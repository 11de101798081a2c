package topology

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/rwad/rwad/wavelength"
)

var ip = netip.MustParseAddr

func abc(links ...LinkSpec) Spec {
	return Spec{Nodes: []NodeSpec{{Name: "A"}, {Name: "B"}, {Name: "C"}}, Links: links}
}

func build(t *testing.T, spec Spec) *Topology {
	t.Helper()
	built, err := New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return built
}

func TestDefaultsAvoidWhatIsGiven(t *testing.T) {
	net := build(t, abc(
		LinkSpec{From: "A", To: "B"},
		LinkSpec{From: "A", To: "B", OneWay: true},
		LinkSpec{Name: "A-B#2", From: "A", To: "C", FromInterface: 1},
	))
	var got []string
	for _, l := range net.Links() {
		got = append(got, fmt.Sprintf("%s %d/%d>%d/%d back %d", l.Name, l.From, l.FromInterface, l.To, l.ToInterface, l.Reverse))
	}
	want := []string{"A-B 0/2>1/1 back 1", "A-B 1/1>0/2 back 0", "A-B#3 0/3>1/2 back -1", "A-B#2 0/1>2/1 back 4", "A-B#2 2/1>0/1 back 3"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if net.Grid() != wavelength.DefaultGrid() {
		t.Errorf("got the grid %v", net.Grid())
	}
}

func TestRouterIDsCountPastOneByte(t *testing.T) {
	var spec Spec
	for i := range 257 {
		spec.Nodes = append(spec.Nodes, NodeSpec{Name: fmt.Sprint(i)})
	}
	if id, ok := build(t, spec).NodeByRouterID(ip("10.0.1.1")); id != 256 || !ok {
		t.Errorf("got node %d, %t", id, ok)
	}
}

func TestTEMetric(t *testing.T) {
	for _, c := range []struct {
		name   string
		links  []LinkSpec
		want   []uint32
		warned bool
	}{
		{"no length", []LinkSpec{{}}, []uint32{1, 1}, false},
		{"rounded up each way", []LinkSpec{{KM: new(80.1), KMReverse: new(90.0)}}, []uint32{81, 90}, false},
		{"given", []LinkSpec{{KM: new(80.0), TEMetric: new(uint32(0))}}, []uint32{0, 0}, false},
		{"median", []LinkSpec{{KM: new(10.0), KMReverse: new(20.0)}, {}}, []uint32{10, 20, 15, 15}, true},
	} {
		for i := range c.links {
			c.links[i].From, c.links[i].To = "A", "B"
		}
		net := build(t, abc(c.links...))
		var got []uint32
		for _, l := range net.Links() {
			got = append(got, l.TEMetric)
		}
		if !slices.Equal(got, c.want) || (len(net.Warnings()) > 0) != c.warned {
			t.Errorf("%s: got %v and warnings %q, want %v", c.name, got, net.Warnings(), c.want)
		}
	}
}

func TestNamesAreNeverGuessed(t *testing.T) {
	net := build(t, Spec{
		Nodes: []NodeSpec{{Name: "R1", Aliases: []string{"west"}}, {Name: "R10"}},
		Links: []LinkSpec{{From: "R10", To: "west"}},
	})
	if id, err := net.FindNode("west"); id != 0 || err != nil {
		t.Errorf("alias: got %d, %v", id, err)
	}
	for _, name := range []string{"R", "r1"} {
		if _, err := net.FindNode(name); err == nil || !strings.Contains(err.Error(), `did you mean "R1"`) {
			t.Errorf("%q: got %v", name, err)
		}
	}
	named := build(t, Spec{Nodes: []NodeSpec{{Name: "A"}, {Name: "B"}}, Links: []LinkSpec{{Name: "coast", From: "A", To: "B"}}})
	if _, err := named.FindLink("B-A"); err == nil || !strings.Contains(err.Error(), `did you mean "coast"`) {
		t.Errorf("by its ends: got %v", err)
	}
	if _, err := net.FindLink("west-R10"); err == nil || !strings.Contains(err.Error(), `did you mean "R10-west"`) {
		t.Errorf("got %v", err)
	}
}

func TestNumberedLinks(t *testing.T) {
	net := build(t, abc(
		LinkSpec{From: "A", To: "B", FromAddress: ip("192.0.2.0"), ToAddress: ip("192.0.2.1")},
		LinkSpec{From: "B", To: "C", OneWay: true, FromAddress: ip("2001:db8::1"), ToAddress: ip("2001:db8::2")},
	))
	for address, want := range map[string]LinkID{"192.0.2.0": 0, "192.0.2.1": 1, "2001:db8::1": 2, "2001:db8::2": 2} {
		if got, ok := net.LinkByAddress(ip(address)); got != want || !ok {
			t.Errorf("%s: got %d, %t, want %d", address, got, ok, want)
		}
	}
}

func TestABannedTurnIsOneWay(t *testing.T) {
	spec := abc(LinkSpec{From: "B", To: "A"}, LinkSpec{From: "B", To: "C"})
	spec.Nodes[1].BannedTurns = []Turn{{"B-A", "B-C"}}
	if net := build(t, spec); !net.HasBannedTurns() || net.CanTurn(1, 2) || !net.CanTurn(3, 0) {
		t.Error("want A to C banned, and C to A allowed")
	}
}

func TestConverterPools(t *testing.T) {
	spec := abc()
	spec.Nodes[1].Converters = &Converters{}
	spec.Nodes[2].Converters = &Converters{Count: new(4), Range: new(2)}
	net := build(t, spec)
	for id, want := range [][2]int{{0, 0}, {Unlimited, 96}, {4, 2}} {
		if node := net.Node(NodeID(id)); [2]int{node.Converters, node.ConverterRange} != want {
			t.Errorf("%s: got %d of range %d, want %v", node.Name, node.Converters, node.ConverterRange, want)
		}
	}
}

func TestEveryProblemIsReported(t *testing.T) {
	_, err := New(Spec{
		RateGbps: -1,
		Nodes: []NodeSpec{
			{Name: "A", RouterID: ip("10.0.0.2")},
			{Name: "B", Position: &Position{91, math.NaN()}},
			{Name: "A", RouterID: ip("2001:db8::1"), RouterIDv6: ip("192.0.2.9")},
			{Aliases: []string{"a\nb"}, Tuning: new(wavelength.Of(96)), Converters: &Converters{Range: new(0)}},
			{Name: "E", BannedTurns: []Turn{{"x", "nowhere"}}},
		},
		Links: []LinkSpec{
			{Name: "x", From: "A", To: "B", FromInterface: 1, KM: new(math.Inf(1)), Barred: wavelength.Of(96)},
			{Name: "x", From: "A", To: "A", FromInterface: 1},
			{From: "Z", FromAddress: ip("10.0.0.2")},
			{From: "A", To: "B", OneWay: true, KMReverse: new(1.0), OccupiedReverse: wavelength.Of(0)},
		},
	})
	invalid, ok := errors.AsType[*SpecError](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	var got []string
	for line := range strings.Lines(invalid.Error()) {
		place, _, _ := strings.Cut(line, ":")
		got = append(got, place)
	}
	want := strings.Fields(`rate_gbps nodes[1].router_id nodes[1].lat nodes[1].lon nodes[2].name nodes[2].router_id
		nodes[2].router_id_v6 nodes[3].name nodes[3].aliases nodes[3].tuning nodes[3].converters links[0].km links[0].barred
		links[1].name links[1].from_interface links[1].to links[2].from_address links[2].from_address links[2].from links[2].to
		links[3].km_reverse links[3].occupied_reverse nodes[4].banned_turns nodes[4].banned_turns`)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff, err)
	}
}

func TestSizeLimits(t *testing.T) {
	for _, nodes := range []int{0, MaxNodes + 1} {
		if _, err := New(Spec{Nodes: make([]NodeSpec, nodes)}); err == nil || strings.Contains(err.Error(), "\n") {
			t.Errorf("%d nodes: got %.200v, want one problem", nodes, err)
		}
	}
}

// The names make default link names collide, and overflow MaxNameBytes.
func TestIndexesAgreeWithLinks(t *testing.T) {
	names := []string{"A", "B", "A-B", "B-A", "B#2", strings.Repeat("é", MaxNameBytes/2)}
	rapid.Check(t, func(t *rapid.T) {
		var spec Spec
		for _, name := range names {
			spec.Nodes = append(spec.Nodes, NodeSpec{Name: name})
		}
		for i := range rapid.Uint32Range(0, 30).Draw(t, "links") {
			ends := rapid.Permutation(names).Draw(t, "ends")
			spec.Links = append(spec.Links, LinkSpec{
				From: ends[0], To: ends[1], OneWay: rapid.Bool().Draw(t, "one way"),
				FromInterface: (i + 1) * rapid.Uint32Range(0, 1).Draw(t, "interface given"),
			})
		}
		net, err := New(spec)
		if err != nil {
			t.Fatal(err)
		}
		for _, l := range net.Links() {
			byName, _ := net.FindLink(l.Name)
			byInterface, _ := net.LinkByInterface(l.From, l.FromInterface)
			if byName != l.ID && (byName != l.Reverse || byName != l.ID-1) || byInterface != l.ID ||
				!slices.Contains(net.Node(l.From).Out, l.ID) || !slices.Contains(net.Node(l.To).In, l.ID) {
				t.Fatalf("link %+v is found as %d by name and %d by interface", l, byName, byInterface)
			}
		}
		again, err := New(net.Spec())
		if err != nil || fmt.Sprint(again.Links()) != fmt.Sprint(net.Links()) {
			t.Fatalf("its own spec builds another network: %v", err)
		}
	})
}
