package pce

import (
	"slices"
	"time"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

const (
	// maxSeries bounds a session's open multi-session requests, and seriesLife is how long one waits for its next part.
	maxSeries  = 16
	seriesLife = 10 * time.Minute
	// hopMemory is the size of an [rwa.Hop], which is more than that of a path's own header.
	hopMemory = 32
)

// A series is a multi-session request that has yet to see its final part (GCO draft §5.7).
type series struct {
	topology *topology.Topology
	paths    []rwa.Path
	memory   int64
	last     uint16 // the sequence number of its latest part
	blocked  bool   // that part got no paths, and so may come again
	expires  time.Time
}

func (s *session) forget(id uint16) {
	if old := s.sets.series[id]; old != nil {
		s.release(old.memory)
		delete(s.sets.series, id)
	}
}

// forgetOutdated drops each series that has expired, or was answered in another topology.
func (s *session) forgetOutdated(t *topology.Topology) {
	for id, old := range s.sets.series {
		if old.topology != t || time.Now().After(old.expires) {
			s.forget(id)
			if old.last == 0 {
				s.sets.lapsed[id] = true
			}
		}
	}
}

// recall checks that a part comes in its turn, and fetches the answers to those before it.
func (c *computation) recall() error {
	s, part := c.session, c.part
	s.forgetOutdated(c.topology)
	c.earlier = nil
	if part == nil {
		return nil
	}
	lapsed := s.sets.lapsed[part.ID]
	delete(s.sets.lapsed, part.ID)
	mayBeFirst := part.Sequence == 0 || part.Sequence == 1 && !lapsed // a series counts from 0 or from 1
	var fault uint8
	switch old := s.sets.series[part.ID]; {
	case old == nil && !mayBeFirst:
		fault = pcep.DraftMSOUnknown
	case old == nil && !part.Final && len(s.sets.series) >= maxSeries:
		fault = pcep.DraftMSOLimit
	case old == nil:
		return nil
	case part.Sequence == old.last+1, part.Sequence == old.last && old.blocked:
		c.earlier = slices.Clone(old.paths)
		return nil
	default:
		fault = pcep.DraftMSOOutOfSequence
	}
	return &setError{code: s.points.DraftError(fault), member: wholeSet}
}

func (c *computation) answerMemory() (bytes int64) {
	for i := range c.solution.Results {
		bytes += hopMemory * int64(1+len(c.solution.Results[i].Path))
	}
	return bytes
}

// roomToRemember refuses a part whose answer could not be kept.
func (c *computation) roomToRemember() error {
	if s := c.session; c.part != nil && !c.part.Final {
		if !s.reserve(c.answerMemory()) {
			return &setError{code: s.points.DraftError(pcep.DraftMSOLimit), member: wholeSet}
		}
		s.release(c.answerMemory())
	}
	return nil
}

// remember notes that a part is answered.
func (c *computation) remember() {
	s, part := c.session, c.part
	if part == nil {
		return
	} else if part.Final {
		s.forget(part.ID)
		return
	}
	if s.sets.series == nil {
		s.sets.series, s.sets.lapsed = map[uint16]*series{}, map[uint16]bool{}
	}
	kept := s.sets.series[part.ID]
	if kept == nil {
		kept = &series{topology: c.topology}
		s.sets.series[part.ID] = kept
	}
	kept.last, kept.blocked, kept.expires = part.Sequence, !c.solution.Found, time.Now().Add(seriesLife)
	if kept.blocked {
		return
	}
	kept.paths = c.earlier
	for i := range c.solution.Results {
		kept.paths = append(kept.paths, slices.Clone(c.solution.Results[i].Path))
	}
	bytes := c.answerMemory()
	kept.memory += bytes
	s.release(-bytes) // there was room a moment ago
}
