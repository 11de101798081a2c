package pce

import (
	"context"
	"errors"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/pcep"
)

// A session is the PCE's end of one PCEP session.
type session struct {
	server *Server
	log    logrus.FieldLogger

	// These are fixed once the session is up.
	link    *pcep.Session
	points  pcep.CodePoints
	dialect *dialect

	// These belong to the reader.
	solver  *solver // borrowed for one batch of messages
	members members

	backlog backlog
}

func (s *session) Up(link *pcep.Session) {
	s.link, s.points, s.dialect = link, link.CodePoints(), dialectOf(link.Status().Peer)
	s.log.WithField("dialect", s.dialect.name).Info("PCEP session up")
}

func (s *session) Down(_ *pcep.Session, err error) {
	s.backlog.wait()
	s.log.WithField("cause", err.Error()).Info("PCEP session down")
}

func (s *session) Flush(*pcep.Session) {
	if s.solver != nil {
		s.server.solvers.Put(s.solver)
		s.solver = nil
	}
}

func (s *session) Message(_ *pcep.Session, m *pcep.Message) {
	switch m.Type {
	case pcep.MessageRequest:
		s.requests(m)
	case pcep.MessageNotification, pcep.MessageError:
		for _, n := range m.Notices() {
			s.notice(n)
		}
	default:
		s.link.UnknownMessage()
	}
}

func (s *session) notice(n pcep.Notice) {
	for _, e := range n.Errors {
		s.log.WithField("code", e.Code.String()).Debug("PCEP peer reports an error")
	}
	for _, o := range n.Notifications {
		if o.Event == pcep.EventPCCCancels {
			s.server.pool.cancel(&s.backlog, n.RPs)
			return
		}
	}
}

func (s *session) requests(m *pcep.Message) {
	common := s.readSets(m)
	for g := range m.Requests() {
		switch {
		case g.RP == nil:
			s.refuse(nil, missingRP(g))
		case g.RP.ID == 0:
			s.link.UnknownRequest(g.RP)
		case common != 0:
			s.refuse(g.RP, common)
		default:
			s.request(g)
		}
	}
}

func missingRP(g pcep.Group) pcep.ErrorCode {
	if len(g.Objects) > 0 {
		if raw, ok := g.Objects[0].(*pcep.RawObject); ok && raw.Class == pcep.ClassRP {
			return raw.Err.Code
		}
	}
	return pcep.CodeMissingRP
}

// request answers one request, or hands it to the pool.
func (s *session) request(g pcep.Group) {
	set := s.members.take(g.RP.ID)
	if set.refusal != 0 {
		s.refuse(g.RP, set.refusal)
		return
	}
	if s.solver == nil {
		s.solver = s.server.solvers.Get().(*solver)
	}
	v := s.solver
	if err := v.solve(s.link.Context(), s, g, s.server.inlineSteps); err != nil {
		return // the session has ended
	}
	if v.unfinished() {
		s.postpone(g, set.ignored)
		return
	}
	v.send(s.link.Reply, set.ignored)
	if v.refusal == pcep.CodeUnsupportedSetup {
		s.link.Close(pcep.CloseNoReason) // RFC 8408 §5
	}
}

// postpone has the pool answer a request. The request waits in its wire form,
// which is compact and outlives the reader's buffer.
func (s *session) postpone(g pcep.Group, ignored *pcep.SVEC) {
	m := pcep.Message{Type: pcep.MessageRequest, Objects: append([]pcep.Object{g.RP}, g.Objects...)}
	wire, err := m.Append(nil, &s.points)
	if err != nil {
		s.refuse(g.RP, pcep.CodeMalformedObject)
		return
	}
	s.server.pool.submit(s.link.Context(), &s.backlog, g.RP, func(ctx context.Context) {
		m, err := (&pcep.Decoder{CodePoints: &s.points}).Decode(wire)
		if err != nil {
			s.log.WithError(err).Error("PCEP request lost")
			return
		}
		v := s.server.solvers.Get().(*solver)
		defer s.server.solvers.Put(v)
		for g := range m.Requests() {
			if v.solve(ctx, s, g, s.server.fullSteps) == nil && ctx.Err() == nil {
				v.send(s.link.Send, ignored)
			}
		}
	})
}

func (s *session) refuse(rp *pcep.RP, code pcep.ErrorCode) {
	s.sent(s.link.Reply(s.errorMessage(rp, code, nil)))
}

// errorMessage logs a refusal, with its cause if there is more to say than the code.
func (s *session) errorMessage(rp *pcep.RP, code pcep.ErrorCode, cause error) *pcep.Message {
	fields := logrus.Fields{"code": code.String()}
	if rp != nil {
		fields["request"] = rp.ID
	}
	if cause != nil {
		fields["cause"] = cause.Error()
	}
	s.log.WithFields(fields).Debug("PCEP request refused")
	return pcep.NewError(code, rp)
}

// sent logs a message that was lost for another reason than the session's end.
func (s *session) sent(err error) {
	if err != nil && !errors.Is(err, pcep.ErrClosed) {
		s.log.WithError(err).Error("PCEP reply lost")
	}
}
