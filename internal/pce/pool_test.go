package pce

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/rwad/rwad/pcep"
)

// hold keeps a pool's one worker busy until request 99 of b is cancelled.
func hold(ctx context.Context, p *pool, b *backlog) {
	p.submit(ctx, b, rp(99, 0), func(ctx context.Context) { <-ctx.Done() }, func() {})
	synctest.Wait()
}

func TestPoolTakesTurnsAndHonoursPriorityAndCancellation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := pool{maxWorkers: 1}
		var busy, quiet backlog
		var order []uint32
		submit := func(b *backlog, id uint32, priority pcep.RPFlags) {
			p.submit(t.Context(), b, rp(id, priority), func(context.Context) { order = append(order, id) }, func() {})
		}
		hold(t.Context(), &p, &busy)
		submit(&busy, 1, 0)
		submit(&busy, 2, 0)
		submit(&busy, 3, 0)
		submit(&busy, 4, 7)
		submit(&quiet, 5, 0)
		p.cancel(&busy, []*pcep.RP{rp(2, 0), rp(5, 0)})
		synctest.Wait()
		p.cancel(&busy, []*pcep.RP{rp(99, 0)})
		busy.wait()
		quiet.wait()
		if want := []uint32{4, 5, 1, 3}; !slices.Equal(order, want) {
			t.Errorf("ran %v, want %v", order, want)
		}
	})
}

func TestFullBacklogWaitsAndEndsWithItsSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := pool{maxWorkers: 1}
		var other, b backlog
		hold(t.Context(), &p, &other)
		ctx, end := context.WithCancel(t.Context())
		submitted := make(chan struct{}, maxBacklog+1)
		go func() {
			for id := range uint32(maxBacklog + 1) {
				p.submit(ctx, &b, rp(id, 0), func(context.Context) { t.Error("a job outlived its session") }, func() {})
				submitted <- struct{}{}
			}
		}()
		if synctest.Wait(); len(submitted) != maxBacklog {
			t.Errorf("%d jobs were taken, want %d", len(submitted), maxBacklog)
		}
		end()
		synctest.Wait()
		b.wait()
	})
}

func TestOneSessionCannotTakeEveryWaiter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := pool{maxWorkers: 3, maxShare: 2}
		var stuck, other backlog
		var started, done atomic.Int32
		release := make(chan struct{})
		for id := range uint32(5) {
			p.submit(t.Context(), &stuck, rp(id, 0), func(context.Context) { started.Add(1); <-release }, func() { done.Add(1) })
		}
		p.submit(t.Context(), &other, rp(1, 0), func(context.Context) {}, func() { done.Add(1) })
		if synctest.Wait(); started.Load() != 2 || done.Load() != 1 {
			t.Errorf("%d started and %d done, want 2 and 1", started.Load(), done.Load())
		}
		close(release)
		if stuck.wait(); started.Load() != 5 || done.Load() != 6 {
			t.Errorf("%d started and %d done, want 5 and 6", started.Load(), done.Load())
		}
	})
}
