package pce

import (
	"sync"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// Counters are those of RFC 7420 §4.1 that a PCE has, and more for RWA. Each
// request that was received is pending, or has been counted under one of the
// fields from EROSent to UnknownRequests, or under Abandoned.
type Counters struct {
	Sent, Received pcep.Counts // messages by type; unknown ones are under zero
	Corrupt        uint64      // messages that could not be decoded

	Requests          uint64 // NumReqRcvd
	Sets, SetRequests uint64 // NumSvecRcvd, NumSvecReqRcvd
	Pending           uint64 // NumReqRcvdPendRep
	EROSent           uint64 // NumReqRcvdEroSent
	NoPathSent        uint64 // NumReqRcvdNoPathSent
	CancelSent        uint64 // NumReqRcvdCancelSent: requests past the rate limit, or of a cancelled set
	ErrorSent         uint64 // NumReqRcvdErrorSent
	CancelReceived    uint64 // NumReqRcvdCancelRcvd
	UnknownRequests   uint64 // NumReqRcvdUnknown
	Abandoned         uint64 // requests that were pending when their session ended

	PolicyRefusals                     uint64                             // of ErrorSent
	NoRoute, NoWavelength, SearchLimit uint64                             // NoPathSent by reason
	OutOfReach                         uint64                             // NoPathSent because no transceiver mode can carry any route
	NoMigration                        uint64                             // NoPathSent because make-before-break cannot be met
	Unavailable                        uint64                             // NoPathSent because this PCE or its assigner failed
	ByMode                             [rwa.ModeAssign + 1]uint64         // answers by [rwa.Mode]
	ByObjective                        [len(policy.PathObjectives)]uint64 // answers by the [pcep.OFCode] applied
	ByPrivateObjective                 [2]uint64                          // the same, counting from [OFMinWavelengths]

	SetsSolved   uint64 // sets that got their paths
	SyncTimeouts uint64 // sets whose requests did not all come in time

	Overloads        uint64 // times that the peer was told to hold back
	Reports, Clashes uint64 // state reports, and those that named a channel in use
}

func (c *Counters) add(o *Counters) {
	addEach(c.Sent[:], o.Sent[:])
	addEach(c.Received[:], o.Received[:])
	addEach(c.ByMode[:], o.ByMode[:])
	addEach(c.ByObjective[:], o.ByObjective[:])
	addEach(c.ByPrivateObjective[:], o.ByPrivateObjective[:])
	c.SetsSolved += o.SetsSolved
	c.SyncTimeouts += o.SyncTimeouts
	c.NoMigration += o.NoMigration
	c.Corrupt += o.Corrupt
	c.Requests += o.Requests
	c.Sets += o.Sets
	c.SetRequests += o.SetRequests
	c.Pending += o.Pending
	c.EROSent += o.EROSent
	c.NoPathSent += o.NoPathSent
	c.CancelSent += o.CancelSent
	c.ErrorSent += o.ErrorSent
	c.CancelReceived += o.CancelReceived
	c.UnknownRequests += o.UnknownRequests
	c.Abandoned += o.Abandoned
	c.PolicyRefusals += o.PolicyRefusals
	c.NoRoute += o.NoRoute
	c.NoWavelength += o.NoWavelength
	c.SearchLimit += o.SearchLimit
	c.OutOfReach += o.OutOfReach
	c.Unavailable += o.Unavailable
	c.Overloads += o.Overloads
	c.Reports += o.Reports
	c.Clashes += o.Clashes
}

func addEach(sums, more []uint64) {
	for i, n := range more {
		sums[i] += n
	}
}

// answered counts what a solver has sent.
func (c *Counters) answered(s *session, v *solver) {
	if v.refusal != 0 {
		c.refused(s, v.refusal)
		return
	}
	c.replied(v.request.Mode, v.objective.applied(), &v.result, v.failure)
}

func (c *Counters) computed(mode rwa.Mode, applied pcep.OFCode) {
	c.ByMode[mode]++
	if applied >= OFMinWavelengths {
		c.ByPrivateObjective[applied-OFMinWavelengths]++
	} else {
		c.ByObjective[applied]++
	}
}

func (c *Counters) replied(mode rwa.Mode, applied pcep.OFCode, result *rwa.Result, failure error) {
	c.computed(mode, applied)
	if result.Found {
		c.EROSent++
		return
	}
	c.NoPathSent++
	switch {
	case failure != nil:
		c.Unavailable++
	case result.Reason == rwa.NoWavelength:
		c.NoWavelength++
	case result.Reason == rwa.SearchLimit:
		c.SearchLimit++
	case result.Reason == rwa.OutOfReach:
		c.OutOfReach++
	default:
		c.NoRoute++
	}
}

func (c *Counters) refused(s *session, code pcep.ErrorCode) {
	c.ErrorSent++
	if code.Type() == pcep.CodePolicy.Type() || code == s.dialect.gcoPolicy || code == s.points.DraftError(pcep.DraftRWARefused) {
		c.PolicyRefusals++
	}
}

// counters are a session's. The reader counts without locks, and publishes once for each batch.
type counters struct {
	batch Counters // belongs to the reader

	mu        sync.Mutex
	published Counters
}

func (c *counters) update(change func(*Counters)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.published)
}

// publish is for the reader to call.
func (c *counters) publish() {
	c.update(func(all *Counters) { all.add(&c.batch) })
	c.batch = Counters{}
}

// count returns all of a session's counters.
func (s *session) count(status *pcep.Status) (all Counters) {
	s.counters.update(func(published *Counters) { all = *published })
	all.Sent, all.Received, all.Reports, all.Clashes = status.Sent, status.Received, s.reports.Reports.Load(), s.reports.Clashes.Load()
	return all
}
