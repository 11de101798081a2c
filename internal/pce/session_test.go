package pce

import (
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/pce/pool"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func wantSummaries(t *testing.T, results []pcep.Result, want ...string) {
	t.Helper()
	var got []string
	for _, r := range results {
		got = append(got, summary(t, square(), r))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOpenListsObjectives(t *testing.T) {
	open := dial(t, newServer(square())).Session().Status().Peer
	if list := pcep.FindTLV[*pcep.OFList](open.TLVs); list == nil || !slices.Equal(list.Codes, []pcep.OFCode{1, 2, 3, 4, 5, 6, 32769, 32770}) {
		t.Errorf("OF-List is %v", list)
	}
}

func TestBadRPs(t *testing.T) {
	client, ac := dial(t, newServer(square())), ends('A', 'C')
	wantSummaries(t, do(t, client, pcreq(rp(0, 0), ac, optional(rp(1, 0)), ac, rp(2, 0), ac)), "error 8/0", "error 10/1", byB)
	wantSummaries(t, do(t, client, pcreq(unknownObject(), rp(3, 0), ac)), "error 3/1")
	wantSummaries(t, do(t, client, pcreq(rp(4, 0, &pcep.PathSetupType{Type: 1}), ac)), "error 21/1")
	<-client.Session().Context().Done()
}

func TestSearchLimitClaimsNothing(t *testing.T) {
	server := newServer(square())
	server.inlineSteps, server.fullSteps = 1, 1
	wantSummaries(t, do(t, dial(t, server), pcreq(rp(1, 0), ends('A', 'C'), bound(pcep.MetricHops, 1))), "no-path detail=4")
}

// loaded returns a testbed on which each channel of each link is occupied with some chance.
func loaded(name string, share float64) *topology.Topology {
	spec, random := check(testbeds.Load(name)).Spec(), rand.New(rand.NewPCG(1, 2))
	some := func() wavelength.Set {
		var channels []int
		for c := range spec.Grid.Channels() {
			if random.Float64() < share {
				channels = append(channels, c)
			}
		}
		return wavelength.Of(channels...)
	}
	for i := range spec.Links {
		spec.Links[i].Occupied, spec.Links[i].OccupiedReverse = some(), some()
	}
	return check(topology.New(spec))
}

// Random requests, all in flight at once and more than a backlog holds, get the
// answers that rwa gives directly, and those pass the checker.
func TestAnswersAreValidLightpaths(t *testing.T) {
	network, random := loaded("nsfnet", 0.75), rand.New(rand.NewPCG(3, 4))
	state, nodes := rwa.NewState(network), network.Nodes()
	var requests []rwa.Request
	var messages []*pcep.Message
	for id := range uint32(4 * pool.MaxBacklog) {
		order, code, hops := random.Perm(len(nodes)), pcep.OFCode(1+random.IntN(6)), float32(2+random.IntN(5))
		from, to, avoid := &nodes[order[0]], &nodes[order[1]], &nodes[order[2]]
		request := rwa.Request{
			From: from.ID, To: to.ID, Bidirectional: rwa.Bidirectional(random.IntN(4)), Objective: policy.PathObjectives[code],
			Exclude: []rwa.Exclusion{{Resource: rwa.Node(avoid.ID)}}, Bounds: []rwa.Bound{{Metric: rwa.MetricHops, Max: float64(hops)}},
		}
		head := []*pcep.RP{
			rwa.OneWay: rp(id+1, both), rwa.AnyChannels: rp(id+1, duplex),
			rwa.SameChannel:       rp(id+1, duplex, &pcep.LightpathParams{}),
			rwa.DifferentChannels: rp(id+1, duplex, &pcep.LightpathParams{Different: true}),
		}[request.Bidirectional]
		requests = append(requests, request)
		messages = append(messages, pcreq(head, &pcep.EndPoints{Header: must, Source: from.RouterID, Destination: to.RouterID},
			computed(pcep.MetricTE), bound(pcep.MetricHops, hops), of(code), xro(as(pcep.AttributeNode, pcep.AddrHop(avoid.RouterID)))))
	}
	for _, steps := range []int{inlineSteps, 1, 20} {
		server, found := newServer(network), 0
		server.inlineSteps = steps
		for i, r := range do(t, dial(t, server), messages...) {
			want, route := check(rwa.Compute(t.Context(), state, requests[i])), pcep.Find[*pcep.ERO](r.Response.Objects)
			if r.Err != nil || want.Found != (route != nil) {
				t.Fatalf("%+v: got %v, want %+v", requests[i], r.Message, want)
			}
			if route == nil {
				continue
			}
			found++
			got := rwa.Result{Found: true, Lightable: true, Path: pathOf(t, network, route), Cost: float64(pcep.Find[*pcep.Metric](r.Response.Objects).Value)}
			if err := rwa.Check(state, &requests[i], &got); err != nil || !slices.Equal(got.Path, want.Path) {
				t.Fatalf("%+v: got %v, want %v: %v", requests[i], got.Path, want.Path, err)
			}
		}
		if found == 0 || found == len(requests) {
			t.Errorf("%d of %d found; want some of each kind", found, len(requests))
		}
	}
}

func TestPlainRequestAllocatesNothing(t *testing.T) {
	s := newServer(square()).newSession(netip.MustParseAddrPort("127.0.0.1:4189"))
	var v solver
	var wire []byte
	write := func(m *pcep.Message) (err error) { wire, err = m.Append(wire[:0], nil); return err }
	for _, to := range []byte("CEFX") {
		g := pcep.Group{RP: rp(1, both|duplex, &pcep.LightpathParams{}), Objects: []pcep.Object{ends('A', to)}}
		allocations := testing.AllocsPerRun(20, func() {
			if err := v.solve(t.Context(), s, g, inlineSteps); err != nil {
				t.Fatal(err)
			}
			v.send(write, nil)
		})
		if allocations != 0 {
			t.Errorf("to %c: %v allocations", to, allocations)
		}
	}
}

// opening is a client's Open and Keepalive.
var opening = []byte{0x20, 1, 0, 12, 1, 0x10, 0, 8, 0x20, 30, 120, 1, 0x20, 2, 0, 4}

// Whatever a peer sends, the PCE answers in whole messages, hangs up when the
// peer does, and is ready for the next.
func FuzzSession(f *testing.F) {
	for _, list := range exchanges {
		for _, e := range list {
			f.Add(check(pcreq(e.request(1)...).Append(nil, nil)))
		}
	}
	f.Add(check(pcreq(mso(1, 1, false), svec(1, 1, 2), gof(1), bound(7, 99), &pcep.GC{MaxHops: 3}, xro(notB), rp(1, pcep.RPReoptimize|pcep.RPReportOrder),
		ends('A', 'C'), oldRoute, rp(2, 0, &pcep.BackupChannel{Mode: 1, OtherID: 1}), ends('A', 'C')).Append(nil, nil)))
	f.Add(check(pcreq(&pcep.SVEC{IDs: []uint32{1}}, ends('A', 'C'), rp(1, 0), ends('A', 'C')).Append(nil, nil)))
	f.Add(check(pcep.NewNotification(pcep.EventPCCCancels, rp(1, 0)).Append(nil, nil)))
	f.Add([]byte{0x20, 3, 0, 8, 2, 0x12, 0, 0})
	server := newServer(square())
	server.inlineSteps = 12 // so that both the reader and the pool search
	address := serve(f, server.Serve)
	f.Fuzz(func(t *testing.T, input []byte) {
		conn := check(net.Dial("tcp", address)).(*net.TCPConn)
		defer conn.Close()
		_ = conn.SetDeadline(time.Now().Add(10 * time.Second))
		go func() {
			_, _ = conn.Write(slices.Concat(opening, input)) // the PCE may hang up first
			_ = conn.CloseWrite()
		}()
		output, err := io.ReadAll(conn)
		if err != nil || len(output) < 2 || pcep.MessageType(output[1]) != pcep.MessageOpen {
			t.Fatalf("read %x: %v", output, err)
		}
		for len(output) > 0 {
			size := check(pcep.MessageSize(output))
			if _, err := pcep.Parse(output[:min(size, len(output))]); err != nil {
				t.Fatalf("sent %x: %v", output, err)
			}
			output = output[size:]
		}
	})
}
