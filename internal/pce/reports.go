package pce

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
)

const (
	// maxNameBytes is how much of a symbolic name is kept.
	maxNameBytes = 256
	// storeTimeout bounds the wait for a batch of reports to be stored.
	storeTimeout = 10 * time.Second

	reservedLSP = 0xFFFFF // RFC 8231 §7.3

	codeNotDelegated pcep.ErrorCode = 19<<8 | 1
)

// reportState is a session's share of passive stateful PCEP (RFC 8231).
type reportState struct {
	reporter *ted.Reporter // fixed once the session is up; nil unless both ends are stateful

	// These belong to the reader.
	lsps    map[uint32]*reportedLSP
	pending []ted.Report // not yet stored
	synced  bool
	ended   bool // the session is closing, and later reports do not count
}

// A reportedLSP is what a PLSP-ID stands for until it is removed.
type reportedLSP struct {
	name      string
	instances []uint16 // RSVP's LSP IDs; 0 is one that is not yet signalled
}

// startReports has the session take reports if both Opens offered that (RFC 8231 §5.4).
func (s *session) startReports() {
	if s.settings.reports && pcep.FindTLV[*pcep.StatefulCapability](s.link.Status().Peer.TLVs) != nil {
		s.reports.reporter = s.server.db.Attach(s.name, s.settings.stateTimeout)
		s.reports.lsps = map[uint32]*reportedLSP{}
	}
}

// stopReports starts the state timeout. Until it ends the peer's lightpaths are taken to be lit.
func (s *session) stopReports() {
	if r := s.reports.reporter; r != nil {
		s.flushReports()
		r.Close()
	}
}

// report reads a PCRpt. What it says takes effect with flushReports.
func (s *session) report(m *pcep.Message) {
	if s.reports.reporter == nil {
		s.endReports(pcep.NewError(pcep.CodeReportNotAdvertised), "reports were not negotiated")
		return
	}
	reports := m.Reports()
	if len(reports) == 0 {
		s.refuseReport(nil, pcep.CodeMissingLSP)
	}
	for _, r := range reports {
		if !s.reports.ended {
			s.readReport(r)
		}
	}
}

func (s *session) readReport(r pcep.Report) {
	ero := pcep.Find[*pcep.ERO](r.Objects)
	switch fault := reportFault(r); {
	case fault != 0:
		s.refuseReport(r.LSP, fault)
	case r.LSP == nil:
		s.refuseReport(nil, pcep.CodeMissingLSP)
	case ero == nil:
		s.refuseReport(r.LSP, pcep.CodeMissingERO)
	case r.LSP.ID == 0 && r.LSP.Flags&pcep.LSPSync == 0:
		s.endSynchronization()
	case r.LSP.ID == 0 || r.LSP.ID == reservedLSP:
		s.refuseReport(r.LSP, pcep.CodeReportUnusable)
	default:
		s.counters.reports.Add(1)
		if r.LSP.Flags&pcep.LSPDelegate != 0 {
			s.refuseReport(nil, codeNotDelegated) // rwad offers no updates (RFC 8231 §5.4); the state still counts
		}
		if signalledByRSVP(r) {
			s.readLSP(r.LSP, ero, pcep.Find[*pcep.RRO](r.Objects))
		}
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

func (s *session) readLSP(o *pcep.LSP, ero *pcep.ERO, rro *pcep.RRO) {
	state := &s.reports
	ids := pcep.FindTLV[*pcep.LSPIdentifiers](o.TLVs)
	if ids == nil {
		s.endReports(pcep.NewError(pcep.CodeMissingLSPIdentifiers), "a report has no LSP identifiers")
		return
	}
	id := ted.ReportID{LSP: o.ID, Instance: ids.LSPID}
	if o.Flags&pcep.LSPRemove != 0 {
		state.remove(id, ids.LSPID == 0 && ids.TunnelID == 0 && ids.Sender.IsUnspecified() && ids.Endpoint.IsUnspecified())
		return
	}
	lsp := state.lsps[o.ID]
	if lsp == nil {
		lsp = &reportedLSP{}
		state.lsps[o.ID] = lsp
		if name := pcep.FindTLV[*pcep.SymbolicName](o.TLVs); name != nil && name.Name != "" {
			lsp.name = strings.ToValidUTF8(strings.Clone(name.Name[:min(len(name.Name), maxNameBytes)]), "?")
		} else {
			s.refuseReport(nil, pcep.CodeMissingSymbolicName) // nameless, it is lit all the same
		}
	}
	known := slices.Contains(lsp.instances, id.Instance)
	if !known {
		lsp.instances = append(lsp.instances, id.Instance)
	}
	report := ted.Report{ID: id, Name: lsp.name}
	lit := o.Flags&pcep.LSPState != pcep.LSPStateDown
	if lit {
		var unplaced int
		if report.Route, unplaced = reportedRoute(s.server.db.Snapshot().Topology(), ids, ero, rro); unplaced > 0 {
			s.log.WithFields(logrus.Fields{"lsp": o.ID, "name": lsp.name, "labels": unplaced}).
				Warn("PCEP report has labels that fit no link or channel")
		}
	}
	// The RRO is optional (RFC 8231 §6.1), so naming no channel does not give up those named before.
	if !known || !lit || len(report.Route) > 0 {
		state.pending = append(state.pending, report)
	}
	if id.Instance != 0 {
		state.remove(ted.ReportID{LSP: o.ID}, false) // what was not yet signalled now is
	}
}

// remove ends one instance of an LSP, or all of them (RFC 8231 §7.3).
func (r *reportState) remove(id ted.ReportID, all bool) {
	var known bool
	lsp := r.lsps[id.LSP]
	if lsp != nil {
		if lsp.instances, known = without(lsp.instances, id.Instance); all || len(lsp.instances) == 0 {
			delete(r.lsps, id.LSP)
			id.Instance, all = 0, true
		}
	}
	switch {
	case all || id.Instance != 0:
		r.pending = append(r.pending, ted.Report{ID: id, Removed: true})
	case known: // to the database, removing instance 0 would remove the others too
		r.pending = append(r.pending, ted.Report{ID: id, Name: lsp.name})
	}
}

// endSynchronization drops what an earlier session reported and this one did not (RFC 8231 §5.6).
func (s *session) endSynchronization() {
	if s.flushReports(); s.reports.synced || s.reports.ended {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), storeTimeout)
	defer cancel()
	if err := s.reports.reporter.Synchronized(ctx); err != nil {
		s.endReports(pcep.NewError(pcep.CodeReportUnusable), err.Error())
		return
	}
	s.reports.synced = true
	s.log.WithField("lsps", len(s.reports.lsps)).Info("PCEP state synchronized")
}

// flushReports stores the reports read so far, also if the session has just ended.
func (s *session) flushReports() {
	if len(s.reports.pending) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), storeTimeout)
	defer cancel()
	clashes, err := s.reports.reporter.Report(ctx, s.reports.pending)
	s.reports.pending = nil
	for _, clash := range clashes {
		s.counters.clashes.Add(1)
		s.log.WithField("clash", clash.String()).Warn("PCEP report clashes with another lightpath")
	}
	switch {
	case errors.Is(err, ted.ErrLimit):
		s.endReports(pcep.NewNotification(pcep.EventStateLimit), err.Error())
	case err != nil: // a new session will bring the whole state again
		s.endReports(pcep.NewError(pcep.CodeReportUnusable), err.Error())
	}
}

// refuseReport answers a faulty report. If its LSP is given and is part of the
// synchronization, that ends the session (RFC 8231 §5.6).
func (s *session) refuseReport(lsp *pcep.LSP, code pcep.ErrorCode) {
	m := pcep.NewError(code)
	if lsp == nil || lsp.Flags&pcep.LSPSync == 0 {
		s.log.WithField("code", code.String()).Warn("PCEP report is at fault")
		s.sent(s.link.Reply(m))
		return
	}
	if code != pcep.CodeReportUnusable {
		m.Objects = append(m.Objects, &pcep.Error{Code: pcep.CodeReportUnusable})
	}
	s.endReports(m, code.String())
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
