package e2e

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/store/storetest"
)

func TestLinearizableOnOneServer(t *testing.T) {
	t.Parallel()
	h := startClients(t, 6, serve(t, onLine("--data", t.TempDir())...))
	h.awaitAnswers(250)
	if verdicts := h.verify(); verdicts[unknown] > 0 {
		t.Errorf("%d changes failed", verdicts[unknown])
	}
}

func TestLinearizableWhileEtcdRestarts(t *testing.T) {
	t.Parallel()
	etcd := storetest.Etcd(t)
	h := startClients(t, 4, serve(t, onLine("--etcd", etcd.URL)...), serve(t, onLine("--etcd", etcd.URL)...))
	for range 2 {
		h.awaitAnswers(60)
		etcd.Stop()
		etcd.Start()
	}
	h.awaitAnswers(60)
	h.verify()
}

// A history records the calls of clients that run until it is verified.
type history struct {
	t     *testing.T
	start time.Time
	stop  func()

	mu         sync.Mutex
	operations []porcupine.Operation
	answers    []int // by client
}

func startClients(t *testing.T, clients int, servers ...*server) *history {
	var running sync.WaitGroup
	ctx, cancel := context.WithTimeout(t.Context(), 3*patience)
	h := &history{t: t, start: time.Now(), answers: make([]int, clients)}
	h.stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(h.stop)
	for client := range clients {
		running.Go(func() { h.runClient(ctx, client, servers) })
	}
	return h
}

// runClient makes random calls. After a failure it only reads until that server
// answers again, since each change left open can double porcupine's work.
func (h *history) runClient(ctx context.Context, client int, servers []*server) {
	rng := rand.New(rand.NewPCG(*seed, uint64(client)))
	for ctx.Err() == nil {
		s := servers[rng.IntN(len(servers))]
		r := request{verb: []verb{add, add, remove, get}[rng.IntN(4)], id: rng.IntN(modelIDs)}
		if r.verb == add {
			r.span = []span{spanAB, spanBC, spanAC}[rng.IntN(3)]
		}
		if h.record(client, s, r) {
			continue
		}
		for _, s := range servers {
			for ctx.Err() == nil && (!s.ready() || !h.record(client, s, request{verb: get, id: r.id})) {
				time.Sleep(20 * time.Millisecond)
			}
		}
	}
}

// record makes a call, and reports whether it was answered. A change that was
// not stays open for ever: it may take effect at any later time, or never.
func (h *history) record(client int, s *server, r request) bool {
	op := porcupine.Operation{ClientId: client, Input: r, Call: int64(time.Since(h.start))}
	got := h.call(s, r)
	op.Output, op.Return = got, int64(time.Since(h.start))
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case got.verdict != unknown:
		h.answers[client]++
	case r.verb == get:
		return false
	default:
		op.Return = math.MaxInt64
	}
	h.operations = append(h.operations, op)
	return got.verdict != unknown
}

var spanEnds = map[span][2]string{spanAB: {"A", "B"}, spanBC: {"B", "C"}, spanAC: {"A", "C"}}

func (h *history) call(s *server, r request) reply {
	ctx, cancel := context.WithTimeout(h.t.Context(), patience)
	defer cancel()
	var out interface{ GetLightpath() *rwav1.Lightpath }
	var err error
	switch id := fmt.Sprint("id", r.id); r.verb {
	case add:
		out, err = s.add(ctx, id, spanEnds[r.span][0], spanEnds[r.span][1])
	case remove:
		out, err = s.RemoveLightpath(ctx, &rwav1.RemoveLightpathRequest{Id: id})
	case get:
		out, err = s.GetLightpath(ctx, &rwav1.GetLightpathRequest{Id: id})
	}
	switch status.Code(err) {
	case codes.OK:
	case codes.NotFound:
		return reply{verdict: notFound}
	case codes.AlreadyExists:
		return reply{verdict: idInUse}
	case codes.Unavailable, codes.Canceled:
		return reply{verdict: unknown}
	default:
		h.t.Errorf("%+v: %v", r, err)
		return reply{verdict: unknown}
	}
	got := reply{verdict: done}
	if added, ok := out.(*rwav1.AddLightpathResponse); ok && added.GetBlocked() != nil {
		got.verdict = blocked
	} else if added.GetRepeated() {
		got.verdict = repeated
	}
	for i, hop := range out.GetLightpath().GetPath().GetHops() {
		if i > 0 && hop.GetChannel().GetIndex() != got.booking.channel {
			h.t.Errorf("%s changes channel with no converter", lit(out.GetLightpath()))
		}
		got.booking.span |= map[string]span{"AB": spanAB, "BC": spanBC}[hop.GetLink()]
		got.booking.channel = hop.GetChannel().GetIndex()
	}
	return got
}

// awaitAnswers waits until every client has had n more.
func (h *history) awaitAnswers(n int) {
	h.mu.Lock()
	clear(h.answers)
	h.mu.Unlock()
	await(h.t, "the clients' answers", func() bool {
		h.mu.Lock()
		defer h.mu.Unlock()
		for _, answers := range h.answers {
			if answers < n {
				return false
			}
		}
		return true
	})
}

// verify stops the clients, checks their history, and counts its verdicts.
func (h *history) verify() map[verdict]int {
	h.stop()
	verdicts := map[verdict]int{}
	for _, op := range h.operations {
		verdicts[op.Output.(reply).verdict]++
	}
	h.t.Logf("seed %d: %v", *seed, verdicts)
	for _, v := range []verdict{done, repeated, blocked, idInUse, notFound} {
		if verdicts[v] == 0 {
			h.t.Errorf("no call was answered %q, so the history proves too little", v)
		}
	}
	if result, info := porcupine.CheckOperationsVerbose(model, h.operations, patience); result != porcupine.Ok {
		path := h.t.ArtifactDir() + "/history.html"
		check(h.t, porcupine.VisualizePath(model, info, path))
		h.t.Errorf("porcupine's verdict is %s; -artifacts keeps %s", result, path)
	}
	return verdicts
}
