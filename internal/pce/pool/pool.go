// Package pool runs the work that a PCEP session's reader must not wait for, fairly among sessions.
package pool

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/rwad/rwad/pcep"
)

// MaxBacklog is how many of a session's requests may be in the pool. At that
// number its connection is not read until one is answered.
const MaxBacklog = 128

// A Pool runs long searches on a bounded number of goroutines. Sessions take
// turns, and within a session the highest priority goes first.
type Pool struct {
	MaxWorkers int
	MaxShare   int // of the workers, for one backlog; zero for all

	mu      sync.Mutex // never held around a search
	workers int
	turns   []*Backlog // those that are ready
}

// A Backlog is one session's share of the pool.
type Backlog struct {
	Capacity int // in jobs; zero means MaxBacklog

	slots chan struct{} // holds a token for each job; made by the first submit
	busy  sync.WaitGroup

	// These are guarded by Pool.mu.
	waiting, running []*job
	listed           bool // in Pool.turns
}

type job struct {
	id        uint32
	priority  pcep.RPFlags
	run, done func()
	cancel    context.CancelFunc
}

// Submit queues work for a request, once the backlog has room. The work is
// dropped, or its context ended, when ctx ends or the request is cancelled. Either
// way done is called, and must not call the pool. One goroutine at a time may
// Submit to a backlog.
func (p *Pool) Submit(ctx context.Context, b *Backlog, rp *pcep.RP, work func(context.Context), done func()) {
	if b.slots == nil {
		b.slots = make(chan struct{}, cmp.Or(b.Capacity, MaxBacklog))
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
	if b.listed && p.workers < p.MaxWorkers {
		p.workers++
		go p.work()
	}
}

// enlist gives a backlog a turn, if it has none and a job of its could start.
func (p *Pool) enlist(b *Backlog) {
	if !b.listed && len(b.waiting) > 0 && (p.MaxShare == 0 || len(b.running) < p.MaxShare) {
		p.turns, b.listed = append(p.turns, b), true
	}
}

// Size returns the number of a backlog's jobs.
func (p *Pool) Size(b *Backlog) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(b.waiting) + len(b.running)
}

func (p *Pool) work() {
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
func (p *Pool) withdraw(b *Backlog, j *job) {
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

// Cancel ends the jobs of some requests (RFC 5440 §7.14).
func (p *Pool) Cancel(b *Backlog, requests []*pcep.RP) {
	p.mu.Lock()
	jobs := slices.Concat(b.waiting, b.running)
	p.mu.Unlock()
	for _, j := range jobs {
		if slices.ContainsFunc(requests, func(rp *pcep.RP) bool { return rp.ID == j.id }) {
			j.cancel()
		}
	}
}

func (b *Backlog) release(j *job) {
	j.done()
	<-b.slots
	b.busy.Done()
}

// Wait returns once every job has run or been dropped.
func (b *Backlog) Wait() { b.busy.Wait() }

func without[T comparable](list []T, item T) (rest []T, found bool) {
	i := slices.Index(list, item)
	if i < 0 {
		return list, false
	}
	return slices.Delete(list, i, i+1), true
}
