package pce

import (
	"context"
	"errors"
	"io"
	"net"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/pce/pool"
	"github.com/rwad/rwad/pcep"
)

// A bareClient speaks to a PCE without a session's help, and without its buffers.
type bareClient struct {
	net.Conn
	t testing.TB
}

// connect sends an Open and a Keepalive from the nth loopback address, and reads the PCE's.
func connect(t testing.TB, address string, n int) bareClient {
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: loopback(t, n).AsSlice()}}
	c := bareClient{check(dialer.Dial("tcp", address)), t}
	t.Cleanup(func() { _ = c.Close() })
	_ = c.SetDeadline(time.Now().Add(30 * time.Second))
	check(c.Write(opening))
	c.expect(pcep.MessageOpen)
	c.expect(pcep.MessageKeepalive)
	return c
}

func (c bareClient) send(m *pcep.Message) { check(c.Write(check(m.Append(nil, nil)))) }

func (c bareClient) expect(typ pcep.MessageType) *pcep.Message {
	c.t.Helper()
	wire := make([]byte, 4)
	check(io.ReadFull(c, wire))
	wire = append(wire, make([]byte, check(pcep.MessageSize(wire))-4)...)
	check(io.ReadFull(c, wire[4:]))
	m := check(pcep.Parse(wire))
	if m.Type != typ {
		c.t.Fatalf("got %v, want a %v", m, typ)
	}
	return m
}

func (c bareClient) expectEvent(event pcep.Event, requests int) {
	c.t.Helper()
	m := c.expect(pcep.MessageNotification)
	if n := m.Notices()[0]; n.Notifications[0].Event != event || len(n.RPs) != requests {
		c.t.Fatalf("got %v, want %v with %d RPs", m, event, requests)
	}
}

// plainRequests returns a PCReq with requests 1 to n, each with the same further objects.
func plainRequests(n int, more ...pcep.Object) *pcep.Message {
	m := pcreq()
	for id := range uint32(n) {
		m.Objects = append(append(m.Objects, rp(id+1, 0), ends('A', 'C')), more...)
	}
	return m
}

// oneHop makes a search take more than one step.
var oneHop = bound(pcep.MetricHops, 1)

// occupy has every worker of the pool compute until release is called, and sends it
// every request that has oneHop.
func occupy(t testing.TB, s *Server) (release func()) {
	s.inlineSteps = 1
	ctx, release := context.WithCancel(t.Context())
	var b pool.Backlog
	var started sync.WaitGroup
	s.pool.MaxWorkers = min(s.pool.MaxWorkers, pool.MaxBacklog)
	for range s.pool.MaxWorkers {
		started.Add(1)
		s.pool.Submit(ctx, &b, rp(1, 0), func(ctx context.Context) {
			for started.Done(); ctx.Err() == nil; {
				_ = square()
			}
		}, func() {})
	}
	started.Wait()
	return release
}

func TestRateLimitCancelsAndRecovers(t *testing.T) {
	server := serverWith(policy.Settings{Rate: new(4.0), Burst: new(2)})
	address := serve(t, server.Serve)
	c := connect(t, address, 0)
	c.send(plainRequests(4))
	c.expect(pcep.MessageReply)
	c.expect(pcep.MessageReply)
	c.expectEvent(pcep.EventOverloaded, 1)
	c.expectEvent(pcep.EventOverloaded, 1)
	c.expectEvent(pcep.EventRecovered, 0)
	if p := server.Peers()[0]; p.Overloaded || p.Counters.CancelSent != 2 || p.Counters.Overloads != 1 {
		t.Errorf("got %+v", p)
	}
	c.send(plainRequests(1))
	c.expect(pcep.MessageReply)

	results := do(t, dial(t, server), plainRequests(3)) // another peer has its own allowance
	if results[1].Err != nil || !errors.Is(results[2].Err, pcep.ErrCancelled) {
		t.Errorf("got %v", results)
	}
}

func TestReconnectingDoesNotRenewTheBurst(t *testing.T) {
	server := serverWith(policy.Settings{Rate: new(0.01)})
	address := serve(t, server.Serve)
	for _, want := range []pcep.MessageType{pcep.MessageReply, pcep.MessageNotification} {
		c := connect(t, address, 0)
		c.send(plainRequests(1))
		c.expect(want)
		_ = c.Close()
	}
}

func TestFullBacklogIsAnOverloadThatLosesNothing(t *testing.T) {
	server := newServer(square())
	release := occupy(t, server)
	c := connect(t, serve(t, server.Serve), 0)
	c.send(plainRequests(pool.MaxBacklog+1, oneHop))
	c.expectEvent(pcep.EventOverloaded, 0)
	if p := server.Peers()[0]; !p.Overloaded {
		t.Errorf("got %+v", p)
	}
	release()
	await(t, "recovery", func() bool { p := server.Peers()[0]; return !p.Overloaded && p.Counters.EROSent == pool.MaxBacklog+1 })
	if sent := server.Totals().Counters.Sent; sent[pcep.MessageNotification] != 2 {
		t.Errorf("sent %v", sent)
	}
}

func TestPriorityAndCancellation(t *testing.T) {
	server, ac := newServer(square()), ends('A', 'C')
	server.pool.MaxWorkers = 1
	release := occupy(t, server)
	address := serve(t, server.Serve)
	c, leaver := connect(t, address, 0), connect(t, address, 1)
	c.send(pcreq(rp(1, 1), ac, oneHop, rp(2, 7), ac, oneHop, rp(3, 4), ac, oneHop, rp(4, 6), ac, oneHop))
	c.send(pcep.NewNotification(pcep.EventPCCCancels, rp(2, 0), rp(99, 0)))
	c.send(pcep.NewNotification(pcep.EventPCECancels, rp(3, 0))) // which only a PCE may send
	leaver.send(plainRequests(2, oneHop))
	_ = leaver.Close()
	await(t, "the cancellation", func() bool {
		n := server.Totals().Counters
		return n.Received[pcep.MessageNotification] == 2 && n.CancelReceived == 1 && n.Abandoned == 2 && n.Pending == 3
	})
	release()
	var order []uint32
	for range 3 {
		order = append(order, pcep.Find[*pcep.RP](c.expect(pcep.MessageReply).Objects).ID)
	}
	if !slices.Equal(order, []uint32{4, 3, 1}) {
		t.Errorf("answered in the order %v", order)
	}
}

// The client gives up unless keepalives come while no worker is free.
func TestKeepalivesGoOutWhileEveryCoreComputes(t *testing.T) {
	server := serverWith(policy.Settings{Keepalive: new(time.Second), DeadTimer: new(2 * time.Second)})
	release := occupy(t, server)
	client := dial(t, server)
	go func() {
		defer release()
		for s := client.Session(); s.Context().Err() == nil && s.Status().Received[pcep.MessageKeepalive] < 3; {
			time.Sleep(10 * time.Millisecond)
		}
	}()
	wantSummaries(t, do(t, client, plainRequests(1, oneHop)), direct)
	if n := client.Session().Status().Received[pcep.MessageKeepalive]; n < 3 {
		t.Errorf("answered after %d keepalives, so the pool was not busy", n)
	}
}

// flood sends up to 1 GB of requests, until the connection closes.
func (c bareClient) flood() {
	wire := check(plainRequests(2000).Append(nil, nil))
	for range 20_000 {
		if _, err := c.Write(wire); err != nil {
			return
		}
	}
}

// misbehaviours are what a bad peer may do once its session is up.
var misbehaviours = map[string]func(bareClient){
	"stalls":      func(c bareClient) { check(c.Write([]byte{0x20, 3, 0xff, 0xfc, 2})) },
	"never-reads": func(c bareClient) { go c.flood() },
	"floods":      func(c bareClient) { go c.flood(); go func() { _, _ = io.Copy(io.Discard, c) }() },
}

func TestBadPeersHoldUpNoOther(t *testing.T) {
	server := newServer(square())
	address := serve(t, server.Serve)
	misbehaviours["stalls"](connect(t, address, 0))
	misbehaviours["never-reads"](connect(t, address, 1))
	await(t, "the PCE to stop reading", func() bool {
		before := server.Peers()[1].Counters.Sent
		time.Sleep(100 * time.Millisecond)
		return before[pcep.MessageReply] > 0 && before == server.Peers()[1].Counters.Sent
	})
	misbehaviours["floods"](connect(t, address, 2))
	good := connect(t, address, 3)
	for range 20 {
		good.send(plainRequests(1))
		good.expect(pcep.MessageReply)
	}
	if peers := server.Peers(); len(peers) != 4 || peers[1].Queued > 64<<10 {
		t.Errorf("got %+v", peers)
	}
}

// BenchmarkBesideBadPeer times one request at a time, while another peer misbehaves.
func BenchmarkBesideBadPeer(b *testing.B) {
	for _, name := range []string{"none", "stalls", "never-reads", "floods"} {
		b.Run(name, func(b *testing.B) {
			address := serve(b, newServer(square()).Serve)
			if misbehave := misbehaviours[name]; misbehave != nil {
				misbehave(connect(b, address, 0))
			}
			good, request := connect(b, address, 1), plainRequests(1)
			for b.Loop() {
				good.send(request)
				good.expect(pcep.MessageReply)
			}
		})
	}
}

// crowd opens 1,000 sessions, has each ask 64 requests at once, and returns the
// megabytes of heap and stack that are then in use. Both ends are in this process.
func crowd(t testing.TB) float64 {
	server := newServer(square())
	address := serve(t, server.Serve)
	clients := make([]bareClient, 1000)
	for i := range clients {
		clients[i] = connect(t, address, i)
		defer clients[i].Close()
	}
	for _, c := range clients {
		c.send(plainRequests(64))
	}
	await(t, "the answers", func() bool { all := server.Totals(); return all.Sessions == 1000 && all.Counters.EROSent == 64_000 })
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.HeapInuse+m.StackInuse) / 1e6
}

// The collector lets the heap double, so half of 200 MB is the bound.
func TestThousandSessions(t *testing.T) {
	if used := crowd(t); used > 100 {
		t.Errorf("%.0f MB in use", used)
	}
}

func BenchmarkThousandSessions(b *testing.B) {
	for b.Loop() {
		b.ReportMetric(crowd(b), "MB")
	}
}
