package pce

import (
	"context"
	"slices"
	"sync"

	"github.com/rwad/rwad/pcep"
)

// maxBacklog is how many of a session's requests may be in the pool. At that
// number its connection is not read until one is answered.
const maxBacklog = 128

// A pool runs long searches on a bounded number of goroutines. Sessions take
// turns, and within a session the highest priority goes first.
type pool struct {
	maxWorkers int

	mu      sync.Mutex // never held around a search
	workers int
	turns   []*backlog // those with a waiting job
}

// A backlog is one session's share of the pool.
type backlog struct {
	slots chan struct{} // holds a token for each job; made by the first submit
	busy  sync.WaitGroup

	waiting, running []*job // guarded by pool.mu
}

type job struct {
	id       uint32
	priority pcep.RPFlags
	run      func()
	cancel   context.CancelFunc
}

// submit queues work for a request, once the backlog has room. The work is
// dropped, or its context ended, when ctx ends or the request is cancelled. One
// goroutine at a time may submit to a backlog.
func (p *pool) submit(ctx context.Context, b *backlog, rp *pcep.RP, work func(context.Context)) {
	if b.slots == nil {
		b.slots = make(chan struct{}, maxBacklog)
	}
	select {
	case b.slots <- struct{}{}:
	case <-ctx.Done():
		return
	}
	b.busy.Add(1)
	ctx, cancel := context.WithCancel(ctx)
	j := &job{id: rp.ID, priority: rp.Flags & pcep.RPPriority, run: func() { work(ctx) }, cancel: cancel}

	p.mu.Lock()
	defer p.mu.Unlock()
	context.AfterFunc(ctx, func() { p.withdraw(b, j) })
	if len(b.waiting) == 0 {
		p.turns = append(p.turns, b)
	}
	at := len(b.waiting)
	for at > 0 && b.waiting[at-1].priority < j.priority {
		at--
	}
	b.waiting = slices.Insert(b.waiting, at, j)
	if p.workers < p.maxWorkers {
		p.workers++
		go p.work()
	}
}

func (p *pool) work() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.turns) > 0 {
		b := p.turns[0]
		j := b.waiting[0]
		p.turns, b.waiting, b.running = p.turns[1:], slices.Delete(b.waiting, 0, 1), append(b.running, j)
		if len(b.waiting) > 0 {
			p.turns = append(p.turns, b)
		}
		p.mu.Unlock()
		j.run()
		j.cancel()
		p.mu.Lock()
		b.running, _ = without(b.running, j)
		b.release()
	}
	p.workers--
}

// withdraw drops a job if it is still waiting.
func (p *pool) withdraw(b *backlog, j *job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	var found bool
	if b.waiting, found = without(b.waiting, j); !found {
		return
	}
	if len(b.waiting) == 0 {
		p.turns, _ = without(p.turns, b)
	}
	b.release()
}

// cancel ends the jobs of some requests (RFC 5440 §7.14).
func (p *pool) cancel(b *backlog, requests []*pcep.RP) {
	p.mu.Lock()
	jobs := slices.Concat(b.waiting, b.running)
	p.mu.Unlock()
	for _, j := range jobs {
		if slices.ContainsFunc(requests, func(rp *pcep.RP) bool { return rp.ID == j.id }) {
			j.cancel()
		}
	}
}

func (b *backlog) release() {
	<-b.slots
	b.busy.Done()
}

// wait returns once every job has run or been dropped.
func (b *backlog) wait() { b.busy.Wait() }

func without[T comparable](list []T, item T) (rest []T, found bool) {
	i := slices.Index(list, item)
	if i < 0 {
		return list, false
	}
	return slices.Delete(list, i, i+1), true
}
