package pce

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func explicitWA(tlvs ...pcep.TLV) *pcep.WA { return &pcep.WA{Header: must, Explicit: true, TLVs: tlvs} }

func restriction(action pcep.LabelAction, channels []int, links ...pcep.LinkID) *pcep.WavelengthRestriction {
	return &pcep.WavelengthRestriction{Entries: []pcep.Restriction{{Links: links, Labels: pcep.LabelSet{Action: action, Labels: lambdas(channels...)}}}}
}

func interfaceOf(name byte, n uint32) pcep.LinkID {
	return pcep.LinkID{Addr: router(name), Unnumbered: true, Interface: n}
}

func TestWavelengthSelection(t *testing.T) {
	selection := func(method pcep.SelectionMethod, mayDiffer bool) *pcep.WA {
		return explicitWA(&pcep.WavelengthSelection{Method: method, MayDiffer: mayDiffer})
	}
	exchangeAll(t,
		ask("no TLVs", byB, 0, explicitWA()),
		ask("two objects", "error 4/4", 0, explicitWA(), explicitWA()),
		ask("labels for a route alone", "error 27/3", routeOnly, explicitWA()),
		ask("W=0", "A 3/3 B 3/3 C", duplex, selection(pcep.SelectFirstFit, false)),
		ask("W=1", "A 2/1 B 2/1 C", duplex, selection(pcep.SelectLeastLoaded, true)),
		ask("W=0 against S=1", "error 27/3", duplex, selection(0, false)).with(&pcep.LightpathParams{Different: true}),
		ask("unknown method", "error 4/4", 0, selection(9, false)),
		ask("unknown method, optional", "A 2/1 B 2/1 C ignored=WA", duplex, optional(selection(9, false))),
		ask("with M=0", "error 27/3", 0, &pcep.WA{Header: must, TLVs: selection(1, false).TLVs}),
	)
	network, seen := square(), map[string]bool{}
	client := dial(t, newServer(network))
	for range 64 {
		seen[summary(t, network, do(t, client, pcreq(rp(client.NextID(), 0), ends('A', 'C'), selection(pcep.SelectRandom, false)))[0])] = true
	}
	if len(seen) != 2 || !seen[byB] || !seen["A 3 B 3 C"] {
		t.Errorf("random choices %v, want both channels by B", seen)
	}
}

func TestWavelengthRestriction(t *testing.T) {
	none := func(isRange bool, links ...pcep.LinkID) *pcep.WA {
		r := restriction(pcep.IncludeList, nil, links...)
		r.Entries[0].Range = isRange
		return explicitWA(r)
	}
	address := func(a string) pcep.LinkID { return pcep.LinkID{Addr: ip(a)} }
	oneHop := bound(pcep.MetricHops, 1)
	exchangeAll(t,
		ask("all links", "no-path vector=0x100", 0, none(false)),
		ask("a list", direct, 0, none(false, interfaceOf('B', 1), interfaceOf('D', 2))),
		ask("a range", direct, 0, none(true, interfaceOf('A', 1), interfaceOf('A', 2))),
		ask("a router's interfaces", byD, 0, none(true, interfaceOf('B', 0), interfaceOf('B', 0))),
		ask("an open range", "no-path vector=0x100", 0, oneHop, none(true, address("192.0.2.2"), address("0.0.0.0"))),
		ask("a range of no link", "error 27/3", 0, none(true, address("0.0.0.0"), address("192.0.2.0"))),
		ask("no such link", "error 27/3", 0, none(false, interfaceOf('A', 9))),
		ask("a router", "error 27/3", 0, none(false, pcep.LinkID{Addr: router('B')})),
		ask("mixed types", "error 27/3", 0, none(false, interfaceOf('A', 1), address("192.0.2.1"))),
		ask("a range backwards", "error 29/3", 0, explicitWA(restriction(pcep.ExcludeRange, []int{3, 1}))),
	)
}

// offered returns the channels that each hop of a reply offers, as labels or as sets.
func offered(grid wavelength.Grid, route *pcep.ERO) string {
	var hops []wavelength.Set
	for _, s := range route.Subobjects {
		if ero.NamesPlace(&s) {
			hops = append(hops, wavelength.Set{})
			continue
		}
		set := pcep.LabelSet{Labels: []pcep.Label{s.Label}}
		if s.Type == pcep.SubobjectHopAttributes {
			set = pcep.FindTLV[*pcep.WavelengthAllocation](s.TLVs).Labels
		}
		for c := range grid.Channels() {
			if set.Contains(pcep.Label(grid.Label(c))) {
				hops[len(hops)-1] = hops[len(hops)-1].Union(wavelength.Of(c))
			}
		}
	}
	return fmt.Sprint(hops[:len(hops)-1])
}

// Random restrictions of every form on the square's three routes, against trying each channel of each.
func TestRestrictionsAgainstBruteForce(t *testing.T) {
	network, random := square(), rand.New(rand.NewPCG(8779, 8780))
	client, grid := dial(t, newServer(network)), network.Grid()
	linkAt := func(id pcep.LinkID) *topology.Link {
		from, _ := network.NodeByRouterID(id.Addr)
		link, _ := network.LinkByInterface(from, id.Interface)
		return network.Link(link)
	}
	routes := [][]pcep.LinkID{{interfaceOf('A', 1), interfaceOf('B', 2)}, {interfaceOf('A', 2), interfaceOf('D', 2)}, {interfaceOf('A', 3)}}
	all := slices.Concat(routes...)
	for range 1000 {
		var tlv pcep.WavelengthRestriction
		for range 1 + random.IntN(4) {
			low := random.IntN(6) - 2
			r := pcep.Restriction{Labels: pcep.LabelSet{Action: pcep.LabelAction(random.IntN(5)), Labels: lambdas(low, low+random.IntN(4))}}
			if r.Labels.Action == pcep.LabelBitmap {
				r.Labels.Labels, r.Labels.Bits, r.Labels.Bitmap = lambdas(low), 1+random.IntN(8), []uint32{random.Uint32()}
			}
			for range random.IntN(4) {
				r.Links = append(r.Links, all[random.IntN(len(all))])
			}
			tlv.Entries = append(tlv.Entries, r)
		}
		explicit, twoWay := random.IntN(2) == 0, random.IntN(2) == 0
		blocks := func(id pcep.LinkID, c int) bool {
			link := linkAt(id)
			return link.Occupied.Has(c) || twoWay && network.Link(link.Reverse).Occupied.Has(c) ||
				slices.ContainsFunc(tlv.Entries, func(r pcep.Restriction) bool {
					return (r.Links == nil || slices.Contains(r.Links, id)) && !r.Labels.Contains(pcep.Label(grid.Label(c)))
				})
		}
		want := "no path"
		for _, route := range slices.Backward(routes) {
			var usable []int
			for c := range grid.Channels() {
				if !slices.ContainsFunc(route, func(id pcep.LinkID) bool { return blocks(id, c) }) && (!explicit || usable == nil) {
					usable = append(usable, c)
				}
			}
			if usable != nil {
				want = fmt.Sprint(linkAt(route[0]).ID, slices.Repeat([]wavelength.Set{wavelength.Of(usable...)}, len(route)))
			}
		}
		head, wa := rp(client.NextID(), 0), &pcep.WA{Header: must, Explicit: explicit, TLVs: []pcep.TLV{&tlv}}
		if twoWay {
			head.Flags = duplex
		}
		if explicit {
			wa.TLVs = append(wa.TLVs, &pcep.WavelengthSelection{})
		}
		r, got := do(t, client, pcreq(head, ends('A', 'C'), wa))[0], "no path"
		if r.Err != nil {
			t.Fatalf("%+v: %v", tlv, r.Err)
		}
		if route := pcep.Find[*pcep.ERO](r.Message.Objects); route != nil {
			first, _ := ero.PlaceOf(network, &route.Subobjects[0])
			got = fmt.Sprint(first.Link) + offered(grid, route)
		}
		if strings.ReplaceAll(got, " ", "") != strings.ReplaceAll(want, " ", "") {
			t.Fatalf("%+v, explicit %t, two-way %t: got %s, want %s", tlv, explicit, twoWay, got, want)
		}
	}
}

func TestLabelSetsOfTheWidestGrid(t *testing.T) {
	grid, taken := check(wavelength.NewGrid(12.5, 170, wavelength.MaxChannels)), wavelength.Of(1, 1700, 4000)
	network := check(topology.New(topology.Spec{
		Grid: grid, Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}},
		Links: []topology.LinkSpec{{From: "A", To: "B", Occupied: taken, FromAddress: ip("2001:db8::a"), ToAddress: ip("2001:db8::b")}},
	}))
	client := dial(t, newServer(network))
	for _, flags := range []pcep.RPFlags{0, routeOnly} {
		r := do(t, client, pcreq(rp(client.NextID(), flags), ends('A', 'B'), &pcep.WA{Header: must}))[0]
		if r.Err != nil {
			t.Fatal(r.Err)
		}
		if got, want := offered(grid, pcep.Find[*pcep.ERO](r.Message.Objects)), fmt.Sprintf("[%v]", grid.All().Without(taken)); got != want {
			t.Errorf("flags %v: got %s, want %s", flags, got, want)
		}
	}
}
