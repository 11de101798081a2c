package pce

import (
	"maps"
	"time"

	"github.com/rwad/rwad/pcep"
)

const (
	// maxMembers bounds the requests that a session's SVECs have listed and that are yet to come.
	maxMembers = 16_384
	// syncTimer is how long they are sure to be remembered (RFC 5440 Appendix B).
	syncTimer = 60 * time.Second
)

// Synchronized sets are not computed, and their members must not pass for lone
// requests. As they may come in later messages, members holds their fate by request id.
type members map[uint32]member

// A member is refused, or is told that its optional set was ignored.
type member struct {
	refusal pcep.ErrorCode
	ignored *pcep.SVEC
	listed  time.Time
}

// take returns and forgets a request's entry, which is zero for a lone request.
func (ms members) take(id uint32) (m member) {
	if len(ms) > 0 {
		m = ms[id]
		delete(ms, id)
	}
	return m
}

// readSets notes the members of a message's sets. It returns the error, if any,
// that each request of the message gets.
func (s *session) readSets(m *pcep.Message) (common pcep.ErrorCode) {
	for _, o := range m.Preamble() {
		if isEndPoints(o) {
			break // a request without an RP, which is refused by itself
		}
		if common == 0 && o.ObjectHeader().Process {
			common = s.refusalOf(o)
		}
	}
	for set := range m.Sets() {
		if set.SVEC == nil {
			if fault := pcep.Fault(set.Objects); fault != nil {
				common = fault.Code
			}
		} else if !s.noteSet(set) {
			s.log.WithField("limit", maxMembers).Warn("PCEP peer has too many incomplete sets")
			s.link.Close(pcep.CloseUnknownRequests)
			break
		}
	}
	return common
}

// noteSet records a set's members, and reports whether there was room.
func (s *session) noteSet(set pcep.Set) bool {
	s.counters.batch.Sets++
	s.counters.batch.SetRequests += uint64(len(set.SVEC.IDs))
	entry := member{refusal: s.setRefusal(set), listed: time.Now()}
	if s.members == nil {
		s.members = members{}
	}
	if len(s.members)+len(set.SVEC.IDs) > maxMembers {
		maps.DeleteFunc(s.members, func(_ uint32, m member) bool { return entry.listed.Sub(m.listed) > syncTimer })
		if len(s.members)+len(set.SVEC.IDs) > maxMembers {
			return false
		}
	}
	for _, id := range set.SVEC.IDs {
		if entry.refusal == 0 {
			if s.members[id].refusal != 0 {
				continue // another set requires it
			}
			entry.ignored = &pcep.SVEC{Header: pcep.Header{Ignored: true}, Flags: set.SVEC.Flags, IDs: []uint32{id}}
		}
		s.members[id] = entry
	}
	return true
}

// setRefusal returns the error for a set's members, or zero if all of the set is optional.
func (s *session) setRefusal(set pcep.Set) pcep.ErrorCode {
	if fault := pcep.Fault(set.Objects); fault != nil {
		return fault.Code
	}
	required, concurrent := set.SVEC.Process, set.SVEC.Flags&s.points.SVECConcurrent != 0
	for _, o := range set.Objects {
		required = required || o.ObjectHeader().Process
		switch o.(type) {
		case *pcep.OF, *pcep.GOF, *pcep.GC, *pcep.XRO: // RFC 5557 §5.2
			concurrent = true
		}
	}
	switch {
	case !required:
		return 0
	case len(set.SVEC.IDs) > s.settings.maxSet && (s.settings.gco || !concurrent):
		return pcep.CodePolicy
	case concurrent:
		return s.dialect.unsupportedGCO
	}
	return pcep.CodeUnsupportedClass
}
