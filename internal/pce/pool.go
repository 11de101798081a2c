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
	maxShare   int // of the workers, for one backlog; zero for all

	mu      sync.Mutex // never held around a search
	workers int
	turns   []*backlog // those that are ready
}

// A backlog is one session's share of the pool.
type backlog struct {
	slots chan struct{} // holds a token for each job; made by the first submit
	busy  sync.WaitGroup

	// These are guarded by pool.mu.
	waiting, running []*job
	listed           bool // in pool.turns
}

type job struct {
	id        uint32
	priority  pcep.RPFlags
	run, done func()
	cancel    context.CancelFunc
}

// submit queues work for a request, once the backlog has room. The work is
// dropped, or its context ended, when ctx ends or the request is cancelled. Either
// way done is called, and must not call the pool. One goroutine at a time may
// submit to a backlog.
func (p *pool) submit(ctx context.Context, b *backlog, rp *pcep.RP, work func(context.Context), done func()) {
	if b.slots == nil {
		b.slots = make(chan struct{}, maxBacklog)
	}
	select {
	case b.slots <- struct{}{}:
	case <-ctx.Done():
		done()
		return
	}
	b.busy.Add(1)
	ctx, cancel := context.WithCancel(ctx)
	j := &job{id: rp.ID, priority: rp.Flags & pcep.RPPriority, run: func() { work(ctx) }, done: done, cancel: cancel}

	p.mu.Lock()
	defer p.mu.Unlock()
	context.AfterFunc(ctx, func() { p.withdraw(b, j) })
	at := len(b.waiting)
	for at > 0 && b.waiting[at-1].priority < j.priority {
		at--
	}
	b.waiting = slices.Insert(b.waiting, at, j)
	p.enlist(b)
	if b.listed && p.workers < p.maxWorkers {
		p.workers++
		go p.work()
	}
}

// enlist gives a backlog a turn, if it has none and a job of its could start.
func (p *pool) enlist(b *backlog) {
	if !b.listed && len(b.waiting) > 0 && (p.maxShare == 0 || len(b.running) < p.maxShare) {
		p.turns, b.listed = append(p.turns, b), true
	}
}

// size returns the number of a backlog's jobs.
func (p *pool) size(b *backlog) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(b.waiting) + len(b.running)
}

func (p *pool) work() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.turns) > 0 {
		b := p.turns[0]
		j := b.waiting[0]
		p.turns, b.waiting, b.running = p.turns[1:], slices.Delete(b.waiting, 0, 1), append(b.running, j)
		b.listed = false
		p.enlist(b)
		p.mu.Unlock()
		j.run()
		j.cancel()
		p.mu.Lock()
		b.running, _ = without(b.running, j)
		p.enlist(b)
		b.release(j)
	}
	p.workers--
}

// withdraw drops a job if it is still waiting.
func (p *pool) withdraw(b *backlog, j *job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	var found bool
	b.waiting, found = without(b.waiting, j)
	if !found {
		return
	}
	if len(b.waiting) == 0 {
		p.turns, _ = without(p.turns, b)
		b.listed = false
	}
	b.release(j)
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

func (b *backlog) release(j *job) {
	j.done()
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
