package pcep

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// State is where a session stands (RFC 5440 Appendix A).
type State uint8

// Session states. A session starts out connected, so it is idle only once it has ended.
const (
	StateIdle State = iota
	StateOpenWait
	StateKeepWait
	StateUp
)

// String returns the name that RFC 5440 uses.
func (s State) String() string {
	if s > StateUp {
		return fmt.Sprintf("state %d", uint8(s))
	}
	return [...]string{"Idle", "OpenWait", "KeepWait", "Up"}[s]
}

// ErrClosed matches every [*ClosedError].
var ErrClosed = errors.New("session closed")

// A ClosedError says why a session ended.
type ClosedError struct {
	ByPeer bool        // the peer sent the Close or PCErr, rather than this end
	Reason CloseReason // of the Close message, if there was one
	Code   ErrorCode   // of the PCErr that ended the session, if one did
	Err    error       // the cause, such as a *DecodeError or io.EOF; may be nil
}

func (e *ClosedError) Error() string {
	s := "pcep: session closed"
	if e.ByPeer {
		s += " by the peer"
	}
	if e.Reason != 0 {
		s += ": reason " + e.Reason.String()
	}
	if e.Code != 0 {
		s += ": error " + e.Code.String()
	}
	if e.Err != nil {
		s += ": " + e.Err.Error()
	}
	return s
}

// Is matches [ErrClosed].
func (e *ClosedError) Is(target error) bool { return target == ErrClosed }

// Unwrap returns the cause.
func (e *ClosedError) Unwrap() error { return e.Err }

// handshakeWait is the fixed length of the OpenWait and KeepWait timers.
const handshakeWait = 60 * time.Second

// A machine is the state machine of RFC 5440 Appendix A, from the moment TCP is
// up. It does no I/O and reads no clock: events and the time go in, and
// messages to send collect in out. Its owner calls tick at deadline.
type machine struct {
	config *Config
	state  State
	out    []*Message
	end    *ClosedError // set on entering StateIdle

	local, peer *Open // each is replaced, never changed; peer is nil until accepted (RemoteOK)
	localOK     bool  // the peer has acknowledged local
	proposed    bool  // this end has refused one Open (OpenRetry)
	adjusted    bool  // this end has taken one proposal

	waitEnds, lastSent, lastHeard    time.Time
	unknownMessages, unknownRequests recent
}

func (m *machine) start(now time.Time, config *Config, id uint8) {
	m.config = config
	m.local = &Open{
		Version: version, SessionID: id, TLVs: config.TLVs,
		Keepalive: uint8(config.Keepalive / time.Second), DeadTimer: uint8(config.DeadTimer / time.Second),
	}
	m.send(now, MessageOpen, m.local)
	m.wait(now, StateOpenWait)
}

func (m *machine) send(now time.Time, typ MessageType, objects ...Object) {
	m.out, m.lastSent = append(m.out, &Message{Type: typ, Objects: objects}), now
}

func (m *machine) wait(now time.Time, state State) {
	m.state, m.waitEnds = state, now.Add(handshakeWait)
}

// stop ends the session without a word to the peer. The first reason stands.
func (m *machine) stop(why *ClosedError) {
	if m.end == nil {
		m.state, m.end = StateIdle, why
	}
}

// refuse ends the session with a PCErr.
func (m *machine) refuse(code ErrorCode, cause error) {
	m.out = append(m.out, NewError(code))
	m.stop(&ClosedError{Code: code, Err: cause})
}

// close ends the session with a Close.
func (m *machine) close(reason CloseReason, cause error) {
	if m.state != StateIdle {
		m.out = append(m.out, &Message{Type: MessageClose, Objects: []Object{&Close{Reason: reason}}})
	}
	m.stop(&ClosedError{Reason: reason, Err: cause})
}

// malformed handles bytes that are not a message.
func (m *machine) malformed(cause error) {
	if m.state == StateOpenWait || m.state == StateKeepWait {
		m.refuse(CodeInvalidOpen, cause)
	} else {
		m.close(CloseMalformed, cause)
	}
}

// forHandler reports whether an established session passes this type on. Such
// a message changes nothing in the machine but lastHeard.
func (t MessageType) forHandler() bool {
	const types = 1<<MessageRequest | 1<<MessageReply | 1<<MessageNotification | 1<<MessageError |
		1<<MessageReport | 1<<MessageUpdate | 1<<MessageInitiate
	return uint32(types)>>t&1 != 0
}

func (m *machine) receive(now time.Time, msg *Message) {
	m.lastHeard = now
	switch {
	case m.state == StateIdle:
	case msg.Type == MessageClose:
		why := &ClosedError{ByPeer: true}
		if c := Find[*Close](msg.Objects); c != nil {
			why.Reason = c.Reason
		}
		m.stop(why)
	case msg.Type == MessageStartTLS && m.peer == nil && !m.proposed && m.config.Secure == nil:
		m.refuse(CodeTLSUnavailable, nil)
	case msg.Type == MessageStartTLS:
		m.refuse(CodeStartTLSLate, nil)
	case m.state == StateUp:
		m.receiveUp(now, msg)
	default:
		m.receiveHandshake(now, msg)
	}
}

func (m *machine) receiveUp(now time.Time, msg *Message) {
	switch {
	case msg.Type == MessageOpen:
		m.send(now, MessageError, &Error{Code: CodeInvalidOpen})
		m.close(CloseNoReason, errors.New("an Open in an established session"))
	case !msg.Type.known():
		m.unknownMessage(now)
	}
}

// receiveHandshake serves OpenWait and KeepWait alike. While either side
// renegotiates, the peer's Open and its Keepalive may come in either order.
func (m *machine) receiveHandshake(now time.Time, msg *Message) {
	switch {
	case msg.Type == MessageOpen && m.peer == nil:
		m.receiveOpen(now, msg)
	case msg.Type == MessageKeepalive && len(msg.Objects) > 0:
		m.refuse(CodeInvalidOpen, errors.New("a Keepalive with objects"))
	case msg.Type == MessageKeepalive && (m.peer != nil || m.proposed):
		if !m.localOK {
			m.localOK = true
			m.advance(now)
		}
	case msg.Type == MessageError:
		m.receiveError(now, msg)
	default:
		m.refuse(CodeInvalidOpen, fmt.Errorf("%v in state %v", msg.Type, m.state))
	}
}

// advance moves on to whichever half of the handshake is missing.
func (m *machine) advance(now time.Time) {
	switch {
	case !m.localOK:
		m.wait(now, StateKeepWait)
	case m.peer == nil:
		m.wait(now, StateOpenWait)
	default:
		m.state = StateUp
	}
}

func (m *machine) receiveOpen(now time.Time, msg *Message) {
	open, err := soleOpen(msg)
	if err != nil {
		m.refuse(CodeInvalidOpen, err)
		return
	}
	if open.Version != version {
		m.refuse(CodeUnsupportedVersion, nil)
		return
	}
	var proposal *Open
	if m.config.Negotiate != nil {
		proposal, err = m.config.Negotiate(open)
	}
	switch {
	case err == nil && proposal == nil:
		m.peer = open
		m.send(now, MessageKeepalive)
		m.advance(now)
	case m.proposed:
		m.refuse(CodeSecondOpenRefused, err)
	case err != nil:
		m.refuse(CodeNotNegotiable, err)
	default:
		m.proposed = true
		offer := *proposal
		offer.Version = version
		m.send(now, MessageError, &Error{Code: CodeNegotiable}, &offer)
		m.advance(now)
	}
}

// soleOpen returns a copy of the OPEN object of a valid Open message.
func soleOpen(msg *Message) (*Open, error) {
	if err := Fault(msg.Objects); err != nil {
		return nil, err
	}
	if n := count[*Open](msg.Objects); n != 1 {
		return nil, fmt.Errorf("%d OPEN objects, want 1", n)
	}
	open := Find[*Open](msg.Objects)
	if n := count[*OFList](open.TLVs); n > 1 {
		return nil, fmt.Errorf("%d OF-List TLVs, want at most 1", n) // RFC 5541 §2.2
	}
	return clone(open), nil
}

func count[T, E any](list []E) (n int) {
	for _, e := range list {
		if _, ok := any(e).(T); ok {
			n++
		}
	}
	return n
}

func (m *machine) receiveError(now time.Time, msg *Message) {
	e, proposal := Find[*Error](msg.Objects), Find[*Open](msg.Objects)
	switch {
	case e == nil:
		m.refuse(CodeInvalidOpen, errors.New("a PCErr with no error"))
	case e.Code != CodeNegotiable:
		m.stop(&ClosedError{ByPeer: true, Code: e.Code})
	case proposal == nil || m.adjusted || m.localOK || !m.acceptable(proposal):
		m.refuse(CodeProposalRefused, nil)
	default:
		local := *m.local
		local.Keepalive, local.DeadTimer = proposal.Keepalive, proposal.DeadTimer
		m.local, m.adjusted = &local, true
		m.send(now, MessageOpen, m.local)
		if m.peer == nil {
			m.wait(now, StateOpenWait)
		} else {
			m.wait(now, StateKeepWait)
		}
	}
}

func (m *machine) acceptable(proposal *Open) bool {
	if m.config.AcceptProposal != nil {
		return m.config.AcceptProposal(proposal)
	}
	return proposal.DeadTimer >= proposal.Keepalive
}

// unknownMessage answers a message that this end does not support (RFC 5440 §6.9).
func (m *machine) unknownMessage(now time.Time) {
	if m.state != StateUp {
		return
	}
	m.send(now, MessageError, &Error{Code: CodeUnsupportedCapability})
	if m.unknownMessages.add(now) >= m.config.MaxUnknownMessages {
		m.close(CloseUnknownMessages, nil)
	}
}

// unknownRequest answers a reference to no known request (RFC 5440 §7.4.2).
func (m *machine) unknownRequest(now time.Time, rp *RP) {
	if m.state != StateUp {
		return
	}
	m.send(now, MessageError, NewError(CodeUnknownRequest, rp).Objects...)
	if m.unknownRequests.add(now) >= m.config.MaxUnknownRequests {
		m.close(CloseUnknownRequests, nil)
	}
}

// probe sends a Keepalive ahead of time, unless this end has promised to send none.
func (m *machine) probe(now time.Time) {
	if m.state == StateUp && m.local.Keepalive != 0 {
		m.send(now, MessageKeepalive)
	}
}

// recent holds the times of the last minute's events.
type recent []time.Time

func (r *recent) add(now time.Time) int {
	*r = append(slices.DeleteFunc(*r, func(t time.Time) bool { return now.Sub(t) >= time.Minute }), now)
	return len(*r)
}

// expiry returns when the handshake or the peer's DeadTimer runs out, or zero if never.
func (m *machine) expiry() time.Time {
	switch {
	case m.state == StateOpenWait || m.state == StateKeepWait:
		return m.waitEnds
	case m.state == StateUp && m.peer.Keepalive != 0 && m.peer.DeadTimer != 0:
		return m.lastHeard.Add(time.Duration(m.peer.DeadTimer) * time.Second)
	}
	return time.Time{}
}

// keepaliveDue returns when to send a Keepalive, or zero if never.
func (m *machine) keepaliveDue() time.Time {
	if m.state == StateIdle || m.peer == nil || m.local.Keepalive == 0 {
		return time.Time{}
	}
	return m.lastSent.Add(time.Duration(m.local.Keepalive) * time.Second)
}

// deadline returns when tick next has work, or zero if never. Traffic in an
// established session only moves it later, so a timer need not follow each message.
func (m *machine) deadline() time.Time {
	expiry, due := m.expiry(), m.keepaliveDue()
	if expiry.IsZero() || !due.IsZero() && due.Before(expiry) {
		return due
	}
	return expiry
}

func (m *machine) tick(now time.Time) {
	passed := func(t time.Time) bool { return !t.IsZero() && !now.Before(t) }
	switch expired := passed(m.expiry()); {
	case expired && m.state == StateOpenWait:
		m.refuse(CodeOpenWaitExpired, nil)
	case expired && m.state == StateKeepWait:
		m.refuse(CodeKeepWaitExpired, nil)
	case expired:
		m.close(CloseDeadTimer, nil)
	case passed(m.keepaliveDue()):
		m.send(now, MessageKeepalive)
	}
}
