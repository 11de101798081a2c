package pce

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/pce/pool"
	"github.com/rwad/rwad/pcep"
)

// A peer may ask for several requests to be computed together, so that all get
// paths or none does. It lists their ids in an SVEC object, and sends the requests
// in the same message or in later ones. This is how they come to an answer:
//
//  1. An SVEC, with the objects that follow it, is read into a vector (sets_vector.go).
//  2. Vectors that list the same request are joined into one set (this file). A timer
//     starts, and the set is refused if it runs out before all its requests have come.
//  3. Each request that is listed is checked, and kept as a member of its set
//     (sets_members.go). With its last member the set is complete, and is queued.
//  4. A worker puts the set in the optimizer's terms (sets_problem.go, sets_objective.go),
//     solves it, and checks that the answer's channels are still free (sets_solve.go).
//  5. The answer goes out in as many messages as it takes (sets_reply.go).
//
// A job too large for one set may come in parts, each of which is a set. They
// make a series, which remembers the answers to the earlier parts (sets_series.go).

const (
	// maxListed bounds the requests of all the incomplete sets of a session.
	maxListed = 4 * policy.MaxSet
	// maxQueuedSets bounds a session's sets that are complete and not yet answered.
	maxQueuedSets = 4096
	// These bound the bytes kept for sets and multi-session requests.
	maxSessionMemory, maxServerMemory = 16 << 20, 256 << 20
	// memberMemory is roughly what a request takes beyond its wire form.
	memberMemory = 128
)

// A set is the requests that SVECs tie together, directly or through one another (RFC 5440 §7.13).
type set struct {
	vectors []*vector
	part    *pcep.MSO       // if the set is a part of a multi-session request
	arrived map[uint32]bool // has a key for each request that is listed
	members []member
	memory  int64
	timer   *time.Timer        // the SyncTimer
	cancel  context.CancelFunc // once the set is complete

	// A set that has ended is kept for a while, so that its late members do not pass for lone requests.
	ended   bool
	refusal *pcep.Error
	ignored *pcep.SVEC // instead of a refusal, if all of it was optional
}

// A member is a request that waits for its set's answer.
type member struct {
	rp   *pcep.RP // without its TLVs
	wire []byte
}

// sets holds all the sets of one session. The reader, the timers and the workers share them.
type sets struct {
	used   bool // belongs to the reader, and spares other sessions the lock
	memory atomic.Int64
	queue  pool.Backlog

	// These belong to the job that is running; there is one at most.
	series map[uint16]*series
	lapsed map[uint16]bool // series that were forgotten after part 0, whose part 1 must not pass for a start

	mu       sync.Mutex      // never held around a write that can block
	listed   map[uint32]*set // by request id: the set, incomplete or ended, that lists it
	complete map[*set]bool   // those that are queued or being computed
}

// reserve counts memory against the limits, unless it would pass one.
func (s *session) reserve(bytes int64) bool {
	own, all := s.sets.memory.Add(bytes), s.server.setMemory.Add(bytes)
	if bytes > 0 && (own > maxSessionMemory || all > maxServerMemory) {
		s.release(bytes)
		return false
	}
	return true
}

func (s *session) release(bytes int64) {
	s.sets.memory.Add(-bytes)
	s.server.setMemory.Add(-bytes)
}

// lockSets takes the lock. Most sessions never have a set, so the maps are made on its first use.
func (s *session) lockSets() {
	s.sets.mu.Lock()
	if !s.sets.used {
		s.sets.used, s.sets.listed, s.sets.complete = true, map[uint32]*set{}, map[*set]bool{}
		s.sets.queue.Capacity = 2 * maxQueuedSets // so the reader does not wait for room
	}
}

// readSets notes a message's sets. It returns the error, if any, that each request of the message gets.
func (s *session) readSets(m *pcep.Message) (common pcep.ErrorCode) {
	var part *pcep.MSO
	preamble := m.Preamble()
	for i, o := range preamble {
		if isEndPoints(o) {
			break // a request without an RP, which is refused by itself
		}
		mso, isMSO := o.(*pcep.MSO)
		mayBeIgnored := !binding(o) && pcep.Fault(preamble[i:i+1]) == nil
		if isMSO && part == nil && s.settings.GlobalOptimization {
			part = new(*mso)
		} else if common == 0 && !mayBeIgnored {
			common = s.refusalOf(o)
		}
	}
	var vectors []*vector
	for given := range m.Sets() {
		if given.SVEC != nil {
			s.counters.batch.Sets++
			s.counters.batch.SetRequests += uint64(len(given.SVEC.IDs))
			vectors = append(vectors, s.readVector(given))
		} else if fault := pcep.Fault(given.Objects); fault != nil {
			common = fault.Code
		}
	}
	if part != nil {
		vectors = append(vectors, wholeMessage(m, vectors))
	}
	if len(vectors) > 0 && !s.list(vectors, part) {
		s.log.WithField("limit", maxListed).Warn("PCEP peer has too many incomplete sets")
		s.link.Close(pcep.CloseUnknownRequests)
	}
	return common
}

// wholeMessage ties together all that a message holds or lists.
func wholeMessage(m *pcep.Message, vectors []*vector) *vector {
	var ids []uint32
	for g := range m.Requests() {
		if g.RP != nil && g.RP.ID != 0 {
			ids = append(ids, g.RP.ID)
		}
	}
	for _, v := range vectors {
		ids = append(ids, v.ids...)
	}
	slices.Sort(ids)
	return &vector{ids: slices.Compact(ids), required: true, concurrent: true, implied: true}
}

// list makes sets of one message's vectors, and reports whether there was room.
func (s *session) list(vectors []*vector, part *pcep.MSO) bool {
	s.lockSets()
	defer s.sets.mu.Unlock()
	touched := map[*set]bool{}
	for _, v := range vectors {
		if v.refusal != 0 && !v.required {
			s.listIgnored(v)
		} else if len(v.ids) > 0 {
			touched[s.join(v)] = true
		}
		if len(s.sets.listed) > maxListed {
			return false
		}
	}
	for t := range touched {
		switch {
		case t.ended: // it has become a part of another
		case t.refusal != nil:
			s.fail(t, t.refusal)
		case len(t.arrived) > s.settings.MaxSet:
			s.fail(t, &pcep.Error{Code: pcep.CodePolicy})
		case part != nil && t.part != nil && *t.part != *part:
			s.fail(t, &pcep.Error{Code: s.points.DraftError(pcep.DraftMSOOutOfSequence)})
		case part != nil:
			t.part = part
		}
	}
	return true
}

func (s *session) newSet() *set {
	t := &set{arrived: map[uint32]bool{}}
	t.timer = time.AfterFunc(s.settings.SyncTimer, func() { s.expire(t) })
	return t
}

// listIgnored notes an optional vector that cannot be honoured. Its requests are
// answered one by one, and each reply says that the SVEC was ignored.
func (s *session) listIgnored(v *vector) {
	t := s.newSet()
	t.ended, t.ignored = true, &pcep.SVEC{Flags: v.flags}
	for _, id := range v.ids {
		if other := s.sets.listed[id]; other == nil || other.ended {
			s.relist(id, t)
		}
	}
	if len(t.arrived) == 0 {
		t.timer.Stop()
	}
}

// relist takes a request that is yet to come from any set that has ended, and gives it to t, if that is not nil.
func (s *session) relist(id uint32, t *set) {
	if old := s.sets.listed[id]; old != nil {
		delete(old.arrived, id)
		if len(old.arrived) == 0 {
			old.timer.Stop()
		}
		delete(s.sets.listed, id)
	}
	if t != nil {
		t.arrived[id], s.sets.listed[id] = false, t
	}
}

// join returns the one set that a vector and all the sets that it overlaps become.
func (s *session) join(v *vector) (t *set) {
	for _, id := range v.ids {
		if other := s.sets.listed[id]; other != nil && !other.ended && other != t {
			t = s.merge(t, other)
		}
	}
	if t == nil {
		t = s.newSet()
	}
	for _, id := range v.ids {
		if s.sets.listed[id] != t {
			s.relist(id, t)
		}
	}
	switch memory := v.memory + 8*int64(len(v.ids)) + 2*memberMemory; {
	case v.refusal != 0:
		t.refusal = &pcep.Error{Code: v.refusal}
	case !s.reserve(memory):
		t.refusal = &pcep.Error{Code: s.dialect.noMemory}
	default:
		t.vectors, t.memory = append(t.vectors, v), t.memory+memory
	}
	return t
}

// merge moves the smaller set into the larger, which it returns. The first may be nil.
func (s *session) merge(a, b *set) *set {
	if a == nil {
		return b
	}
	if len(a.arrived) < len(b.arrived) {
		a, b = b, a
	}
	for id, arrived := range b.arrived {
		a.arrived[id], s.sets.listed[id] = arrived, a
	}
	a.vectors, a.members, a.memory = append(a.vectors, b.vectors...), append(a.members, b.members...), a.memory+b.memory
	switch {
	case b.refusal != nil:
		a.refusal = b.refusal
	case a.part == nil:
		a.part = b.part
	case b.part != nil && *a.part != *b.part:
		a.refusal = &pcep.Error{Code: s.points.DraftError(pcep.DraftMSOOutOfSequence)}
	}
	b.timer.Stop()
	*b = set{ended: true, timer: b.timer}
	return a
}

// end gives up an incomplete set, and returns the requests that have come. Those
// that come later get the error late. The caller holds the lock.
func (s *session) end(t *set, late *pcep.Error) []*pcep.RP {
	rps := t.requests()
	for _, rp := range rps {
		s.relist(rp.ID, nil)
	}
	s.release(t.memory)
	t.ended, t.refusal, t.vectors, t.members, t.memory = true, late, nil, nil, 0
	if len(t.arrived) > 0 {
		t.timer.Reset(s.settings.SyncTimer)
	}
	return rps
}

// fail refuses an incomplete set's requests, now and as they come. The caller holds the lock.
func (s *session) fail(t *set, refusal *pcep.Error) {
	var outcome Counters
	rps := s.end(t, refusal)
	s.refuseAll(rps, refusal, &outcome)
	s.settleMembers(len(rps), &outcome)
}

// expire is called by a set's timer. It refuses a set that still lacks requests,
// and forgets one that had ended before.
func (s *session) expire(t *set) {
	s.sets.mu.Lock()
	defer s.sets.mu.Unlock()
	missing := slices.DeleteFunc(slices.Sorted(maps.Keys(t.arrived)), func(id uint32) bool { return t.arrived[id] })
	switch {
	case t.ended:
		for _, id := range missing {
			s.relist(id, nil)
		}
	case len(missing) > 0:
		s.counters.update(func(c *Counters) { c.SyncTimeouts++ })
		if len(t.members) == 0 {
			s.sent(s.link.Send(&pcep.Message{Type: pcep.MessageError, Objects: []pcep.Object{missingError(missing...)}}))
		}
		s.fail(t, missingError(missing...))
		t.refusal = missingError()
	}
}

func (t *set) requests() []*pcep.RP {
	rps := make([]*pcep.RP, len(t.members))
	for i := range rps {
		rps[i] = t.members[i].rp
	}
	return rps
}

// closeSets drops what is left of a session's sets, once it has ended.
func (s *session) closeSets() {
	s.sets.queue.Wait()
	s.sets.mu.Lock()
	defer s.sets.mu.Unlock()
	for id, t := range s.sets.listed {
		if !t.ended {
			n := len(s.end(t, nil))
			s.settleMembers(n, &Counters{Abandoned: uint64(n)})
		}
		s.relist(id, nil)
	}
	s.release(s.sets.memory.Load())
}
