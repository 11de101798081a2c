package pce

import (
	"maps"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/pce/pool"
	"github.com/rwad/rwad/pcep"
)

const (
	// overloadCheck is how often an overloaded session looks whether it has recovered.
	overloadCheck = 100 * time.Millisecond
	// maxSpent bounds the peers whose use of their rate is remembered after their session.
	maxSpent = 4096
)

// overload is a session's state under RFC 5440 §7.14. It begins when the peer
// passes its rate or fills a backlog. So that it does not flap, it ends only when
// half of the burst is available and the backlogs are half empty.
type overload struct {
	limiter *rate.Limiter // nil if there is no limit

	mu    sync.Mutex  // never held around a write that can block
	timer *time.Timer // not nil while overloaded
}

// takeLimiter returns a peer's limiter, or nil if it has no limit. It is that of
// its last session, so that connecting again does not renew the burst.
func (s *Server) takeLimiter(peer string, of *policy.Effective) *rate.Limiter {
	if of.Rate == 0 {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if l := s.spent[peer]; l != nil {
		delete(s.spent, peer)
		return l
	}
	return rate.NewLimiter(rate.Limit(of.Rate), of.Burst)
}

func (s *Server) keepLimiter(peer string, l *rate.Limiter) {
	if l == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.spent) >= maxSpent {
		maps.DeleteFunc(s.spent, func(_ string, l *rate.Limiter) bool { return l.Tokens() >= float64(l.Burst()) })
	}
	if len(s.spent) < maxSpent {
		s.spent[peer] = l
	}
}

func (s *session) overloaded() bool {
	s.overload.mu.Lock()
	defer s.overload.mu.Unlock()
	return s.overload.timer != nil
}

// pastRate counts a request against the peer's rate, and reports whether it is one too many.
func (s *session) pastRate() bool { return s.overload.limiter != nil && !s.overload.limiter.Allow() }

// shed cancels a request that is past the rate limit. An overload with an RP
// implies the cancellation, but not every client reads it so.
func (s *session) shed(rp *pcep.RP) {
	s.counters.batch.CancelSent++
	m := pcep.NewNotification(pcep.EventOverloaded, rp)
	m.Objects = append(m.Objects, &pcep.Notification{Event: pcep.EventPCECancels})
	// Writing may block, so it is done without the lock. If a recovery overtakes the
	// notification, the overload that begins after it brings another.
	s.sent(s.link.Reply(m))
	s.overload.mu.Lock()
	defer s.overload.mu.Unlock()
	s.beginOverload()
}

// warn asks the peer to send no more for now. What it has sent will be answered.
func (s *session) warn() {
	s.overload.mu.Lock()
	defer s.overload.mu.Unlock()
	if s.beginOverload() {
		s.sent(s.link.Send(pcep.NewNotification(pcep.EventOverloaded)))
	}
}

// beginOverload reports whether the overload is new. The caller is the reader, and holds the lock.
func (s *session) beginOverload() bool {
	if s.overload.timer != nil {
		return false
	}
	s.counters.batch.Overloads++
	s.log.Debug("PCEP session overloaded")
	s.overload.timer = time.AfterFunc(overloadCheck, s.checkOverload)
	return true
}

func (s *session) checkOverload() {
	o := &s.overload
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case s.link.Context().Err() != nil:
	case o.limiter != nil && o.limiter.Tokens() < max(1, float64(o.limiter.Burst())/2),
		s.server.pool.Size(&s.backlog) > pool.MaxBacklog/2, s.server.waiters.Size(&s.waiting) > pool.MaxBacklog/2:
		o.timer.Reset(overloadCheck)
	default:
		o.timer = nil
		s.sent(s.link.Send(pcep.NewNotification(pcep.EventRecovered)))
	}
}
