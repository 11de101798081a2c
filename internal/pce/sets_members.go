package pce

import (
	"context"
	"slices"

	"github.com/rwad/rwad/pcep"
)

// perMessage is how many requests, and how many missing ones, a PCErr or PCNtf names at most.
const perMessage = 3000

// missingError cancels a set for want of some of its requests (RFC 5440 §7.15).
func missingError(ids ...uint32) *pcep.Error {
	e := &pcep.Error{Code: pcep.CodeMissingSetMember}
	for _, id := range ids[:min(len(ids), perMessage)] {
		e.TLVs = append(e.TLVs, &pcep.MissingRequest{ID: id})
	}
	return e
}

// collect takes a request that an SVEC has listed, and reports whether that is all
// there is to do with it. Common is the error that its whole message gets, if any.
func (s *session) collect(g pcep.Group, common pcep.ErrorCode) (ignored *pcep.SVEC, taken bool) {
	id := g.RP.ID
	s.sets.mu.Lock()
	t := s.sets.listed[id]
	s.sets.mu.Unlock()
	if t == nil {
		return nil, false
	}
	// What may block or take long comes before the lock. Only this goroutine adds to a set.
	shed := t.ignored == nil && s.pastRate()
	if shed {
		s.shed(g.RP)
	}
	m, refusal := s.readMember(g)
	if common != 0 {
		refusal = common
	}

	// Under the lock, the request joins its set or ends it.
	s.sets.mu.Lock()
	late, ended := t.refusal, t.ended
	switch {
	case ended:
		s.relist(id, nil)
	case t.arrived[id]: // the id is in use, and no answer could say which request it is for
		refusal = pcep.CodeUnacceptableRequest
		s.fail(t, missingError(id))
	case shed || refusal != 0:
		s.relist(id, nil)
		s.fail(t, missingError(id))
	default:
		refusal = s.admit(t, m)
		if refusal != 0 {
			s.relist(id, nil)
			s.fail(t, &pcep.Error{Code: refusal})
		}
	}
	complete := !t.ended && len(t.members) == len(t.arrived)
	s.sets.mu.Unlock()

	// Without the lock, the peer is told, or the set is queued.
	switch {
	case t.ignored != nil:
		return &pcep.SVEC{Header: pcep.Header{Ignored: true}, Flags: t.ignored.Flags, IDs: []uint32{id}}, false
	case shed: // the peer has been told
	case ended:
		s.counters.batch.refused(s, late.Code)
		s.sent(s.link.Reply(errorAbout([]*pcep.RP{g.RP}, late)))
	case refusal != 0:
		s.refuse(g.RP, refusal)
	case complete:
		s.start(t)
	}
	return nil, true
}

// readMember checks a request at once, so that a faulty one does not keep its set waiting.
func (s *session) readMember(g pcep.Group) (member, pcep.ErrorCode) {
	v := s.borrow()
	if code := v.read(s, s.server.db.Snapshot().Topology(), &v.nodes, g, &membership{}); code != 0 {
		return member{}, code
	}
	if v.inTandem() {
		return member{}, s.dialect.unsupportedGCO
	}
	wire, err := s.encode(g)
	if err != nil {
		return member{}, pcep.CodeMalformedObject
	}
	return member{rp: &pcep.RP{ID: g.RP.ID, Flags: g.RP.Flags}, wire: wire}, 0
}

// admit adds a request to a set, if there is room.
func (s *session) admit(t *set, m member) pcep.ErrorCode {
	memory := int64(cap(m.wire)) + memberMemory
	if len(s.sets.complete) >= maxQueuedSets || !s.reserve(memory) {
		return s.dialect.noMemory
	}
	t.arrived[m.rp.ID], t.members, t.memory = true, append(t.members, m), t.memory+memory
	s.counters.batch.Pending++
	s.counters.publish() // before anything counts its end
	return 0
}

// startAlone makes a set of one of a request that only the set optimizer can answer.
func (s *session) startAlone(g pcep.Group) {
	t := &set{arrived: map[uint32]bool{}}
	m, refusal := s.readMember(g)
	if refusal == 0 {
		s.lockSets()
		refusal = s.admit(t, m)
		s.sets.mu.Unlock()
	}
	if refusal != 0 {
		s.refuse(g.RP, refusal)
		return
	}
	s.start(t)
}

// start queues a complete set. A session's sets are computed one at a time and
// in order, as the parts of a multi-session request must be.
func (s *session) start(t *set) {
	s.reports.BeforeRequest()
	ctx, cancel := context.WithCancel(s.link.Context())
	s.sets.mu.Lock()
	if t.timer != nil {
		t.timer.Stop()
		for id := range t.arrived {
			delete(s.sets.listed, id)
		}
	}
	t.cancel, s.sets.complete[t] = cancel, true
	s.sets.mu.Unlock()
	s.server.setJobs.Submit(ctx, &s.sets.queue, &pcep.RP{}, func(ctx context.Context) { s.answerSet(ctx, t) }, func() {
		cancel()
		if s.claim(t) {
			s.settleMembers(len(t.members), &Counters{Abandoned: uint64(len(t.members))})
		}
		s.release(t.memory)
	})
}

// claim reports whether it falls to the caller to settle a complete set. It does so once.
func (s *session) claim(t *set) bool {
	s.sets.mu.Lock()
	defer s.sets.mu.Unlock()
	open := s.sets.complete[t]
	delete(s.sets.complete, t)
	return open
}

// cancelSets ends each set of which the peer cancels a request, and tells it of the others (RFC 5440 §7.14).
func (s *session) cancelSets(cancelled []*pcep.RP) {
	named := map[uint32]bool{}
	drop := func(rps []*pcep.RP) {
		n := len(rps)
		rps = slices.DeleteFunc(rps, func(rp *pcep.RP) bool { return named[rp.ID] })
		for some := range slices.Chunk(rps, perMessage) {
			s.sent(s.link.Send(pcep.NewNotification(pcep.EventPCECancels, some...)))
		}
		s.settleMembers(n, &Counters{CancelSent: uint64(len(rps)), CancelReceived: uint64(n - len(rps))})
	}
	for _, rp := range cancelled {
		named[rp.ID] = true
	}
	s.sets.mu.Lock()
	defer s.sets.mu.Unlock()
	for id := range named {
		if t := s.sets.listed[id]; t != nil && !t.ended {
			drop(s.end(t, missingError(id)))
		}
	}
	for t := range s.sets.complete {
		if slices.ContainsFunc(t.members, func(m member) bool { return named[m.rp.ID] }) {
			delete(s.sets.complete, t)
			t.cancel()
			drop(t.requests())
		}
	}
}

func errorAbout(rps []*pcep.RP, e *pcep.Error) *pcep.Message {
	m := pcep.NewError(e.Code, rps...)
	m.Objects[len(m.Objects)-1] = e
	return m
}

// refuseAll gives some of a set's requests one error. It does not block.
func (s *session) refuseAll(rps []*pcep.RP, e *pcep.Error, outcome *Counters) {
	for some := range slices.Chunk(rps, perMessage) {
		s.log.WithField("request", some[0].ID).WithField("code", e.Code.String()).Debug("PCEP set refused")
		s.sent(s.link.Send(errorAbout(some, e)))
	}
	for range rps {
		outcome.refused(s, e.Code)
	}
}

// settleMembers counts the end of n requests that were pending.
func (s *session) settleMembers(n int, outcome *Counters) {
	s.counters.update(func(c *Counters) {
		c.add(outcome)
		c.Pending -= uint64(n)
	})
}
