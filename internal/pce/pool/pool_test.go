package pool

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/rwad/rwad/pcep"
)

// hold keeps a pool's one worker busy until request 99 of b is cancelled.
func hold(ctx context.Context, p *Pool, b *Backlog) {
	p.Submit(ctx, b, rp(99, 0), func(ctx context.Context) { <-ctx.Done() }, func() {})
	synctest.Wait()
}

func TestPoolTakesTurnsAndHonoursPriorityAndCancellation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := Pool{MaxWorkers: 1}
		var busy, quiet Backlog
		var order []uint32
		submit := func(b *Backlog, id uint32, priority pcep.RPFlags) {
			p.Submit(t.Context(), b, rp(id, priority), func(context.Context) { order = append(order, id) }, func() {})
		}
		hold(t.Context(), &p, &busy)
		submit(&busy, 1, 0)
		submit(&busy, 2, 0)
		submit(&busy, 3, 0)
		submit(&busy, 4, 7)
		submit(&quiet, 5, 0)
		p.Cancel(&busy, []*pcep.RP{rp(2, 0), rp(5, 0)})
		synctest.Wait()
		p.Cancel(&busy, []*pcep.RP{rp(99, 0)})
		busy.Wait()
		quiet.Wait()
		if want := []uint32{4, 5, 1, 3}; !slices.Equal(order, want) {
			t.Errorf("ran %v, want %v", order, want)
		}
	})
}

func TestFullBacklogWaitsAndEndsWithItsSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := Pool{MaxWorkers: 1}
		var other, b Backlog
		hold(t.Context(), &p, &other)
		ctx, end := context.WithCancel(t.Context())
		submitted := make(chan struct{}, MaxBacklog+1)
		go func() {
			for id := range uint32(MaxBacklog + 1) {
				p.Submit(ctx, &b, rp(id, 0), func(context.Context) { t.Error("a job outlived its session") }, func() {})
				submitted <- struct{}{}
			}
		}()
		if synctest.Wait(); len(submitted) != MaxBacklog {
			t.Errorf("%d jobs were taken, want %d", len(submitted), MaxBacklog)
		}
		end()
		synctest.Wait()
		b.Wait()
	})
}

func TestOneSessionCannotTakeEveryWaiter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := Pool{MaxWorkers: 3, MaxShare: 2}
		var stuck, other Backlog
		var started, done atomic.Int32
		release := make(chan struct{})
		for id := range uint32(5) {
			p.Submit(t.Context(), &stuck, rp(id, 0), func(context.Context) { started.Add(1); <-release }, func() { done.Add(1) })
		}
		p.Submit(t.Context(), &other, rp(1, 0), func(context.Context) {}, func() { done.Add(1) })
		if synctest.Wait(); started.Load() != 2 || done.Load() != 1 {
			t.Errorf("%d started and %d done, want 2 and 1", started.Load(), done.Load())
		}
		close(release)
		if stuck.Wait(); started.Load() != 5 || done.Load() != 6 {
			t.Errorf("%d started and %d done, want 5 and 6", started.Load(), done.Load())
		}
	})
}

func rp(id uint32, flags pcep.RPFlags) *pcep.RP { return &pcep.RP{ID: id, Flags: flags} }
