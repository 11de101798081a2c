package pce

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

var (
	must   = pcep.Header{Process: true}
	points = pcep.DefaultCodePoints()

	routeOnly, assignOnly, both = points.RPRoute, points.RPAssign, points.RPRoute | points.RPAssign

	ip = netip.MustParseAddr
)

func check[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// square leads from A to C three ways: by B for 2, on channel 2 or 3 and back
// on 1 or 3; by D for 10; and directly for 50, over a numbered link. E is cut
// off, and F lies behind C on a full link.
func square() *topology.Topology {
	link := func(from, to string, te uint32) topology.LinkSpec {
		return topology.LinkSpec{From: from, To: to, TEMetric: &te}
	}
	ab, bc, ad, dc, ac, cf := link("A", "B", 1), link("B", "C", 1), link("A", "D", 5), link("D", "C", 5), link("A", "C", 50), link("C", "F", 1)
	ab.Occupied, ab.OccupiedReverse, ab.AdminGroups = wavelength.Of(0), wavelength.Of(0), 1
	bc.Occupied, bc.OccupiedReverse, bc.SRLGs = wavelength.Of(1), wavelength.Of(2), []uint32{77}
	ad.AdminGroups, dc.AdminGroups, dc.SRLGs = 2, 6, []uint32{77, 78}
	ac.FromAddress, ac.ToAddress, ac.IGPMetric, ac.AdminGroups = ip("192.0.2.1"), ip("192.0.2.2"), new(uint32(9)), 6
	cf.Occupied = wavelength.Range(0, 3)
	spec := topology.Spec{Grid: check(wavelength.NewGrid(50, 193.1, 4)), RateGbps: 100.1, Links: []topology.LinkSpec{ab, bc, ad, dc, ac, cf}}
	for i, name := range "ABCDEF" {
		spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: string(name), RouterIDv6: ip(fmt.Sprintf("2001:db8::%d", i+1))})
	}
	return check(topology.New(spec))
}

// router returns the default router id of a node of the square.
func router(name byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, name - 'A' + 1}) }

func ends(from, to byte) *pcep.EndPoints {
	return &pcep.EndPoints{Header: must, Source: router(from), Destination: router(to)}
}

func node(name byte) pcep.Subobject           { return pcep.AddrHop(router(name)) }
func port(name byte, n uint32) pcep.Subobject { return pcep.UnnumberedHop(router(name), n) }
func label(channel int) pcep.Subobject        { return pcep.LabelHop(0x24000000+pcep.Label(channel), false) }

func upstream(s pcep.Subobject) pcep.Subobject { s.Upstream = true; return s }
func loose(s pcep.Subobject) pcep.Subobject    { s.Loose = true; return s }

func as(a pcep.Attribute, s pcep.Subobject) pcep.Subobject { s.Attribute = a; return s }

func exrs(s ...pcep.Subobject) pcep.Subobject {
	return pcep.Subobject{Type: pcep.SubobjectEXRS, Exclusions: s}
}

func eroOf(s ...pcep.Subobject) *pcep.ERO { return &pcep.ERO{Header: must, Subobjects: s} }
func iro(s ...pcep.Subobject) *pcep.IRO   { return &pcep.IRO{Header: must, Subobjects: s} }
func rro(s ...pcep.Subobject) *pcep.RRO   { return &pcep.RRO{Header: must, Subobjects: s} }
func xro(s ...pcep.Subobject) *pcep.XRO   { return &pcep.XRO{Header: must, Subobjects: s} }

func optional(o pcep.Object) pcep.Object { o.ObjectHeader().Process = false; return o }

func rp(id uint32, flags pcep.RPFlags, tlvs ...pcep.TLV) *pcep.RP {
	return &pcep.RP{Header: must, ID: id, Flags: flags, TLVs: tlvs}
}

func pcreq(objects ...pcep.Object) *pcep.Message {
	return &pcep.Message{Type: pcep.MessageRequest, Objects: objects}
}

// serve runs a PCE on loopback until the test ends, and returns its address.
func serve(t testing.TB, run func(context.Context, net.Listener) error) string {
	l := check(net.Listen("tcp", "127.0.0.1:0"))
	ctx, done := t.Context(), make(chan error, 1)
	go func() { done <- run(ctx, l) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return l.Addr().String()
}

func newServer(network *topology.Topology) *Server { return New(ted.New(network), Options{}) }

// serverWith returns a PCE on the square with the same settings for every peer.
func serverWith(s policy.Settings) *Server {
	return New(ted.New(square()), Options{Policy: policy.Policy{Default: s}})
}

// loopback returns the nth source address of 127/8, or skips the test where there is only one.
func loopback(t testing.TB, n int) netip.Addr {
	address := netip.AddrFrom4([4]byte{127, 1, byte(n / 250), byte(1 + n%250)})
	l, err := net.Listen("tcp", netip.AddrPortFrom(address, 0).String())
	if err != nil {
		t.Skipf("this system does not put all of 127/8 on loopback: %v", err)
	}
	_ = l.Close()
	return address
}

// await returns once a condition holds.
func await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

func dial(t testing.TB, s *Server, tlvs ...pcep.TLV) *pcep.Client {
	return dialWith(t, s, &pcep.Dialer{Config: pcep.Config{TLVs: tlvs}})
}

func dialWith(t testing.TB, s *Server, d *pcep.Dialer) *pcep.Client {
	client, err := d.Dial(t.Context(), serve(t, s.Serve))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func do(t testing.TB, client *pcep.Client, messages ...*pcep.Message) []pcep.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	results, err := client.Do(ctx, messages...)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// pathOf reads a reply's ERO back into links and channels.
func pathOf(t testing.TB, network *topology.Topology, ero *pcep.ERO) (path rwa.Path) {
	t.Helper()
	hops, last := ero.Subobjects[:len(ero.Subobjects)-1], ero.Subobjects[len(ero.Subobjects)-1]
	for _, s := range hops {
		link, ok := network.LinkByAddress(s.Addr)
		channel, onGrid := network.Grid().Channel(wavelength.Label(s.Label))
		width := 0
		if long, isFlex := s.FlexLabel(); isFlex {
			span, _ := wavelength.FlexLabel(long).Span()
			channel, width, onGrid = network.Grid().Locate(span)
		}
		if from, isRouter := network.NodeByRouterID(s.Addr); isRouter && s.Type == pcep.SubobjectUnnumbered {
			link, ok = network.LinkByInterface(from, s.ID)
		}
		switch {
		case ok && !s.Loose:
			path = append(path, rwa.Hop{Link: link, Channel: rwa.NoChannel, ReverseChannel: rwa.NoChannel})
		case s.Processing() == pcep.Processing{Regenerates: true}:
			path[len(path)-1].Regenerated = true
		case s.Type != pcep.SubobjectLabel || !onGrid || s.CType != pcep.GeneralizedLabel:
			t.Fatalf("unexpected subobject %+v", s)
		case s.Upstream:
			path[len(path)-1].ReverseChannel = channel
		default:
			path[len(path)-1].Channel, path[len(path)-1].Slices = channel, width
		}
	}
	if end, ok := network.NodeByRouterID(last.Addr); !ok || end != network.Link(path[len(path)-1].Link).To {
		t.Fatalf("the ERO ends in %v", last.Addr)
	}
	return path
}

// summary puts a result in a line, such as "A 2/1 B 2/1 C of=1 ignored=*pcep.WA". A star marks a regenerator.
func summary(t testing.TB, network *topology.Topology, r pcep.Result) string {
	t.Helper()
	if refused, ok := errors.AsType[*pcep.RequestError](r.Err); ok {
		return fmt.Sprintf("error %d/%d", refused.Errors[0].Code.Type(), refused.Errors[0].Code.Value())
	} else if r.Err != nil {
		t.Fatal(r.Err)
	}
	var words []string
	say := func(format string, args ...any) { words = append(words, fmt.Sprintf(format, args...)) }
	tlvs := r.Response.RP.TLVs
	for _, o := range r.Message.Objects {
		if o.ObjectHeader().Ignored {
			say("ignored=%s", strings.TrimPrefix(fmt.Sprintf("%T", o), "*pcep."))
			continue
		}
		switch o := o.(type) {
		case *pcep.ERO:
			for i, hop := range pathOf(t, network, o) {
				link := network.Link(hop.Link)
				if i == 0 {
					say("%s", network.Node(link.From).Name)
				}
				if hop.Regenerated {
					words[len(words)-1] += "*"
				}
				if hop.ReverseChannel != rwa.NoChannel {
					say("%d/%d", hop.Channel, hop.ReverseChannel)
				} else if hop.Channel != rwa.NoChannel {
					say("%d", hop.Channel)
				}
				if hop.Slices != 0 {
					words[len(words)-1] += fmt.Sprint("x", hop.Slices)
				}
				say("%s", network.Node(link.To).Name)
			}
		case *pcep.NoPath:
			say("no-path")
			tlvs = append(tlvs, o.TLVs...)
		case *pcep.OF:
			say("%s=%d", map[bool]string{false: "of", true: "of18"}[o.Draft], uint16(o.Code))
		case *pcep.Metric:
			say("metric%d=%g", uint8(o.Type), o.Value)
		}
	}
	for _, tlv := range tlvs {
		switch tlv := tlv.(type) {
		case *pcep.NoPathVector:
			say("vector=%#x", uint32(tlv.Flags))
		case *pcep.FailureDetail:
			say("detail=%d", uint32(tlv.Flags))
		case *pcep.RWAObjective:
			say("objective=%d", tlv.Code)
		}
	}
	return strings.Join(words, " ")
}
