package pce

import (
	"context"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func routerFor(assigner string) *Server {
	return serverWith(policy.Settings{Assigner: &policy.Assigner{Address: assigner}})
}

func wantChainBroken(t *testing.T, client *pcep.Client) {
	t.Helper()
	result := wantAnswer(t, client, "no-path vector=0x1", rp(client.NextID(), 0), ends('A', 'C'))
	if nature := pcep.Find[*pcep.NoPath](result.Response.Objects).Nature; nature != pcep.NatureChainBroken {
		t.Errorf("nature %d", nature)
	}
}

// The routing PCE sees an empty mesh, and the assigning one a loaded one. With
// fewer routes than are tried, the pair must answer as the second would alone.
func TestTandemAnswersAsOnePCEWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var found, blocked int
	for range 12 {
		spec := topology.Spec{Grid: square().Grid()}
		for i := range 5 {
			spec.Nodes = append(spec.Nodes, topology.NodeSpec{Name: string(rune('A' + i))})
			for j := range i {
				te := uint32(1) << len(spec.Links) // so no two routes cost the same
				spec.Links = append(spec.Links, topology.LinkSpec{From: spec.Nodes[j].Name, To: spec.Nodes[i].Name, TEMetric: &te})
			}
		}
		empty := check(topology.New(spec))
		spec.Links = slices.Clone(spec.Links)
		some := func() wavelength.Set { return wavelength.FromWords([]uint64{random.Uint64N(16) | random.Uint64N(16)}) }
		for i := range spec.Links {
			spec.Links[i].Occupied, spec.Links[i].OccupiedReverse = some(), some()
		}
		loaded := check(topology.New(spec))
		p := policy.Policy{Default: policy.Settings{Assigner: &policy.Assigner{Address: serve(t, newServer(loaded).Serve)}}}
		pair, alone := dial(t, New(ted.New(empty), Options{Policy: p})), dial(t, newServer(loaded))
		for id := range uint32(16) {
			kinds := []*pcep.RP{
				rp(id+1, 0), rp(id+1, pcep.RPBidirectional), rp(id+1, pcep.RPBidirectional, &pcep.LightpathParams{}),
				rp(id+1, pcep.RPBidirectional, &pcep.LightpathParams{Different: true}),
			}
			m := pcreq(kinds[id%4], ends('A', byte('B'+id/4)))
			result := do(t, alone, m)[0]
			if got, want := summary(t, empty, do(t, pair, m)[0]), summary(t, loaded, result); got != want {
				t.Fatalf("%v: got %q, want %q", m, got, want)
			}
			if pcep.Find[*pcep.ERO](result.Response.Objects) != nil {
				found++
			} else {
				blocked++
			}
		}
	}
	if found < 20 || blocked < 20 {
		t.Errorf("%d found and %d blocked prove little", found, blocked)
	}
}

func TestTandemPassesOnWhatConstrainsChannels(t *testing.T) {
	address := serve(t, newServer(square()).Serve)
	s := routerFor(address)
	client := dial(t, s, &pcep.StatefulCapability{})
	only := func(channel int) *pcep.WA {
		entry := pcep.Restriction{Labels: pcep.LabelSet{Labels: []pcep.Label{label(channel).Label}}}
		return &pcep.WA{Header: must, Explicit: true, TLVs: []pcep.TLV{&pcep.WavelengthRestriction{Entries: []pcep.Restriction{entry}}}}
	}
	wantAnswer(t, client, "A 3 B 3 C", rp(1, 0), ends('A', 'C'), only(3))
	wantAnswer(t, client, "A 1 D 1 C", rp(2, 0), ends('A', 'C'), only(1))
	wantAnswer(t, client, "A 3/1 D 3/1 C", rp(3, pcep.RPBidirectional), ends('A', 'C'), iro(port('A', 2), label(3), upstream(label(1))))

	// What only the routing PCE knows to be lit counts too, but not against that lightpath itself.
	tell(t, client, lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	wantAnswer(t, client, "A 3 B 3 C", rp(4, 0), ends('A', 'C'))
	wantAnswer(t, client, "A 2 B 2 C", rp(5, pcep.RPReoptimize), ends('A', 'C'), rro(byWayOfB(2)...))

	// To the assigning PCE, what a node has reported to it is not the routing PCE's own.
	reporting(t, address, 0).report(lsp(1, 1, pcep.LSPStateUp), eroOf(byWayOfB(2)...))
	wantAnswer(t, client, "A 3 B 3 C", rp(6, pcep.RPReoptimize), ends('A', 'C'), rro(byWayOfB(2)...))
}

func TestTandemHolds(t *testing.T) {
	assigner := &policy.Assigner{Address: serve(t, newServer(square()).Serve)}
	wantAllDifferent(t, dial(t, serverWith(policy.Settings{Assigner: assigner, Hold: new(time.Minute)})))
}

func TestTandemDistrustsItsAssigner(t *testing.T) {
	for name, c := range map[string]struct {
		flags  pcep.RPFlags
		answer pcep.Object
	}{
		"another route":       {assignOnly, eroOf(byWayOfD(0)...)},
		"a channel in use":    {assignOnly, eroOf(byWayOfB(0)...)},
		"no continuity":       {assignOnly, eroOf(port('A', 1), label(2), port('B', 2), label(3), node('C'))},
		"no labels":           {assignOnly, eroOf(port('A', 1), port('B', 2), node('C'))},
		"no route":            {assignOnly, &pcep.Metric{Type: pcep.MetricTE}},
		"RC bits not echoed":  {0, eroOf(byWayOfB(2)...)},
		"its own chain broke": {assignOnly, &pcep.NoPath{Nature: pcep.NatureChainBroken}},
		"silence":             {},
	} {
		t.Run(name, func(t *testing.T) {
			handler := pcep.HandlerFunc(func(s *pcep.Session, m *pcep.Message) {
				if m.Type == pcep.MessageRequest && c.answer != nil {
					id := pcep.Find[*pcep.RP](m.Objects).ID
					_ = s.Reply(&pcep.Message{Type: pcep.MessageReply, Objects: []pcep.Object{rp(id, c.flags), c.answer}})
				}
			})
			mock := pcep.Server{Accept: func(netip.AddrPort) (pcep.Config, pcep.Handler, error) { return pcep.Config{}, handler, nil }}
			s := routerFor(serve(t, mock.Serve))
			if c.answer == nil {
				s.assigners.Timeout = 50 * time.Millisecond
			}
			client := dial(t, s)
			wantChainBroken(t, client)
			wantAnswer(t, client, "A B C", rp(9, routeOnly), ends('A', 'C'))
		})
	}
}

func TestTandemReconnects(t *testing.T) {
	start := func(address string) (string, func()) {
		l := check(net.Listen("tcp", address))
		ctx, cancel := context.WithCancel(t.Context())
		done := make(chan error, 1)
		go func() { done <- newServer(square()).Serve(ctx, l) }()
		return l.Addr().String(), func() { cancel(); <-done }
	}
	address, stop := start("127.0.0.1:0")
	client := dial(t, routerFor(address))
	wantAnswer(t, client, "A 2 B 2 C", rp(1, 0), ends('A', 'C'))
	stop()
	wantChainBroken(t, client)
	_, stop = start(address)
	defer stop()
	await(t, "a new session", func() bool { return summary(t, square(), do(t, client, plainRequests(1))[0]) == "A 2 B 2 C" })
}

func TestTandemWithItselfDoesNotLoop(t *testing.T) {
	l := check(net.Listen("tcp", "127.0.0.1:0"))
	s := serverWith(policy.Settings{Assigner: &policy.Assigner{Address: l.Addr().String(), Source: loopback(t, 0)}})
	done := make(chan error, 1)
	go func() { done <- s.Serve(t.Context(), l) }()
	t.Cleanup(func() { <-done })
	for _, result := range do(t, dial(t, s), plainRequests(100)) {
		if got := summary(t, square(), result); got != "A 2 B 2 C" {
			t.Fatal(got)
		}
	}
}
