package pce

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
)

const (
	// maxPending is how many reports wait to be stored at most.
	maxPending = 1000
	// storeTimeout bounds the wait for a batch of reports to be stored.
	storeTimeout = 10 * time.Second

	reservedLSP = 0xFFFFF // RFC 8231 §7.3

	codeNotDelegated pcep.ErrorCode = 19<<8 | 1
)

// reportState is a session's share of passive stateful PCEP (RFC 8231).
type reportState struct {
	reporter *ted.Reporter // fixed once the session is up; nil unless both ends are stateful

	mu      sync.Mutex // the reader shares the rest with placeAgain
	lsps    map[uint32]*reportedLSP
	pending []ted.Report // not yet stored
	phase   syncPhase
	lost    bool // a report before the end of synchronization could not be read
	ended   bool // the session is closing, and later reports do not count

	partialBytes int  // of the routes that are kept to be placed again
	forgotRoutes bool // there was no room for one
}

// A syncPhase says how far a node has come with its synchronization (RFC 8231 §5.6).
type syncPhase uint8

const (
	syncNotBegun syncPhase = iota
	syncUnderWay
	syncDone
)

// startReports has the session take reports if both Opens offered that (RFC 8231 §5.4).
func (s *session) startReports() {
	if s.settings.Reports && pcep.FindTLV[*pcep.StatefulCapability](s.link.Status().Peer.TLVs) != nil {
		s.reports.reporter = s.server.db.Attach(s.name, s.settings.StateTimeout)
		s.reports.lsps = map[uint32]*reportedLSP{}
		s.reports.reporter.OnNewTopology(s.placeAgain)
		s.reports.reporter.OnDisplaced(s.askToSynchronizeAgain)
		s.reports.reporter.Expect()
	}
}

// askToSynchronizeAgain ends the session, which is a passive PCE's only way to have the node report everything again.
func (s *session) askToSynchronizeAgain() {
	s.log.Warn("PCEP reports were replaced by those of another session, which has ended, so this one ends too")
	s.link.Close(pcep.CloseNoReason)
}

// stopReports leaves the peer's reports standing, as stale: its lasers are still lit.
func (s *session) stopReports() {
	if r := s.reports.reporter; r != nil {
		s.reports.mu.Lock()
		defer s.reports.mu.Unlock()
		s.storeReports()
		s.reports.ended = true
		r.Close()
	}
}

// report reads a PCRpt. What it says takes effect with flushReports.
func (s *session) report(m *pcep.Message) {
	s.reports.mu.Lock()
	defer s.reports.mu.Unlock()
	if s.reports.reporter == nil {
		s.endReports(pcep.NewError(pcep.CodeReportNotAdvertised), "reports were not negotiated")
		return
	}
	reports := m.Reports()
	if len(reports) == 0 {
		s.refuseReport(pcep.Report{}, pcep.CodeMissingLSP)
	}
	for _, r := range reports {
		if !s.reports.ended {
			s.readReport(r)
		}
		if len(s.reports.pending) >= maxPending {
			s.storeReports()
		}
	}
}

func (s *session) readReport(r pcep.Report) {
	fault := reportFault(r)
	switch {
	case fault != 0:
	case r.LSP == nil:
		fault = pcep.CodeMissingLSP
	case pcep.Find[*pcep.ERO](r.Objects) == nil:
		fault = pcep.CodeMissingERO
	case r.LSP.ID == 0 && r.LSP.Flags&pcep.LSPSync == 0:
		s.endSynchronization()
		return
	case r.LSP.ID == 0 || r.LSP.ID == reservedLSP:
		fault = pcep.CodeReportUnusable
	}
	if fault != 0 {
		s.salvage(r)
		s.refuseReport(r, fault)
		return
	}
	s.counters.reports.Add(1)
	s.noteProgress(r.LSP.Flags&pcep.LSPSync != 0)
	if r.LSP.Flags&pcep.LSPDelegate != 0 {
		s.complain(codeNotDelegated) // rwad offers no updates (RFC 8231 §5.4); the state still counts
	}
	if signalledByRSVP(r) {
		s.readLSP(r)
	}
}

// noteProgress keeps channels from being assigned while reports of the synchronization
// come in. A node that starts with anything else is not going to synchronize.
func (s *session) noteProgress(partOfSync bool) {
	switch state := &s.reports; {
	case state.phase == syncDone:
	case partOfSync:
		state.phase = syncUnderWay
		state.reporter.Synchronizing()
	case state.phase == syncNotBegun:
		state.reporter.Resume()
	}
}

// beforeRequest lets a request see the reports that came before it.
func (s *session) beforeRequest() {
	if s.reports.reporter != nil {
		s.reports.mu.Lock()
		defer s.reports.mu.Unlock()
		s.storeReports()
		s.noteProgress(false)
	}
}

// reportFault returns the error for an object that a report needs and that is
// broken. Other objects, known or not, say nothing of channels.
func reportFault(r pcep.Report) pcep.ErrorCode {
	for _, o := range r.Objects {
		raw, ok := o.(*pcep.RawObject)
		if ok && (raw.Class == pcep.ClassLSP || raw.Class == pcep.ClassSRP || raw.Class == pcep.ClassERO || raw.Class == pcep.ClassRRO) {
			return raw.Err.Code
		}
	}
	return 0
}

// signalledByRSVP is false for segment routing and the like, which hold no channels (RFC 8408 §4).
func signalledByRSVP(r pcep.Report) bool {
	if r.SRP == nil {
		return true
	}
	setup := pcep.FindTLV[*pcep.PathSetupType](r.SRP.TLVs)
	return setup == nil || setup.Type == 0
}

// endSynchronization drops what an earlier session reported and this one did not (RFC 8231 §5.6).
func (s *session) endSynchronization() {
	s.storeReports()
	if s.reports.phase == syncDone || s.reports.ended {
		return
	}
	if s.reports.lost { // what seems not to be repeated may have been in that report
		s.endReports(pcep.NewError(pcep.CodeReportUnusable), "a report before the end of synchronization was at fault")
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), storeTimeout)
	defer cancel()
	if err := s.reports.reporter.Synchronized(ctx); err != nil {
		s.endReports(pcep.NewError(pcep.CodeReportUnusable), err.Error())
		return
	}
	s.reports.phase = syncDone
	s.log.WithField("lsps", len(s.reports.lsps)).Info("PCEP state synchronized")
}

// flushReports stores the reports read so far, also if the session has just ended.
func (s *session) flushReports() {
	if s.reports.reporter != nil {
		s.reports.mu.Lock()
		defer s.reports.mu.Unlock()
		s.storeReports()
	}
}

// storeReports is flushReports for one who holds the lock.
func (s *session) storeReports() {
	switch err := s.storePending(); {
	case errors.Is(err, ted.ErrLimit):
		s.endReports(pcep.NewNotification(pcep.EventStateLimit), err.Error())
	case err != nil: // a new session will bring the whole state again
		s.endReports(pcep.NewError(pcep.CodeReportUnusable), err.Error())
	}
}

func (s *session) storePending() error {
	if len(s.reports.pending) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), storeTimeout)
	defer cancel()
	clashes, err := s.reports.reporter.Report(ctx, s.reports.pending)
	s.reports.pending = nil
	for _, clash := range clashes {
		s.counters.clashes.Add(1)
		s.log.WithField("clash", clash.String()).Warn("PCEP report clashes with another lightpath")
	}
	return err
}

// refuseReport answers a faulty report. If that may be a part of the
// synchronization, it ends the session (RFC 8231 §5.6).
func (s *session) refuseReport(r pcep.Report, code pcep.ErrorCode) {
	s.reports.lost = true
	if s.mayBeSynchronizing(r) {
		s.endReports(syncFailure(code), code.String())
	} else {
		s.complain(code)
	}
}

func (s *session) mayBeSynchronizing(r pcep.Report) bool {
	if r.LSP != nil && r.LSP.Flags&pcep.LSPSync != 0 {
		return true
	}
	hidesFlags := slices.ContainsFunc(r.Objects, func(o pcep.Object) bool {
		raw, ok := o.(*pcep.RawObject)
		return ok && raw.Class == pcep.ClassLSP
	})
	return s.reports.phase == syncUnderWay || s.reports.phase == syncNotBegun && hidesFlags
}

// syncFailure returns the PCErr for a fault that fails the synchronization.
func syncFailure(code pcep.ErrorCode) *pcep.Message {
	m := pcep.NewError(code)
	if code != pcep.CodeReportUnusable {
		m.Objects = append(m.Objects, &pcep.Error{Code: pcep.CodeReportUnusable})
	}
	return m
}

// complain tells the peer of a fault after which the session goes on.
func (s *session) complain(code pcep.ErrorCode) {
	s.log.WithField("code", code.String()).Warn("PCEP report is at fault")
	s.sent(s.link.Reply(pcep.NewError(code)))
}

// endReports closes the session after a last message.
func (s *session) endReports(last *pcep.Message, cause string) {
	if s.reports.ended {
		return
	}
	s.reports.ended = true
	s.log.WithField("cause", cause).Warn("PCEP reports refused")
	s.sent(s.link.Reply(last))
	s.link.Close(pcep.CloseNoReason)
}
