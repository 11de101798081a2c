package pcep

import (
	"cmp"
	"fmt"
)

// Open is the OPEN object (RFC 5440 §7.3).
type Open struct {
	Header
	Version   uint8 // 1
	Flags     uint8 // five bits, none assigned
	Keepalive uint8 // the most seconds between the sender's messages; zero for no limit
	DeadTimer uint8 // seconds of silence after which the sender may be taken for dead
	SessionID uint8
	TLVs      []TLV
}

func (*Open) kind(*CodePoints) (Class, uint8) { return ClassOpen, 1 }

func (o *Open) decode(d *Decoder) {
	v := d.take(4)
	o.Version, o.Flags, o.Keepalive, o.DeadTimer, o.SessionID = v[0]>>5, v[0]&0x1f, v[1], v[2], v[3]
	o.TLVs = d.tlvList()
}

func (o *Open) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	b, err := appendTLVs(append(b, o.Version<<5|o.Flags, o.Keepalive, o.DeadTimer, o.SessionID), o.TLVs, cp)
	return b, cmp.Or(err, fits("version", o.Version, 3), fits("flags", o.Flags, 5))
}

// An Event is a notification's type in the high byte and its value in the low one.
type Event uint16

// Events (RFC 5440 §7.14).
const (
	EventPCCCancels Event = 1<<8 | 1
	EventPCECancels Event = 1<<8 | 2
	EventOverloaded Event = 2<<8 | 1
	EventRecovered  Event = 2<<8 | 2
	EventStateLimit Event = 4<<8 | 1 // RFC 8231
)

var eventNames = map[Event]string{
	EventPCCCancels: "PCC cancels", EventPCECancels: "PCE cancels", EventOverloaded: "overloaded",
	EventRecovered: "no longer overloaded", EventStateLimit: "state limit reached",
}

// String returns the numbers and their meaning.
func (e Event) String() string {
	return named(fmt.Sprintf("%d/%d", uint8(e>>8), uint8(e)), eventNames[e])
}

// Notification is the NOTIFICATION object (RFC 5440 §7.14).
type Notification struct {
	Header
	Flags uint8
	Event Event
	TLVs  []TLV
}

func (*Notification) kind(*CodePoints) (Class, uint8) { return ClassNotification, 1 }

func (o *Notification) decode(d *Decoder) {
	o.Flags, o.Event, o.TLVs = uint8(d.u16()), Event(d.u16()), d.tlvList()
}

func (o *Notification) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint16(append(b, 0, o.Flags), uint16(o.Event)), o.TLVs, cp)
}

// Error is the PCEP-ERROR object (RFC 5440 §7.15).
type Error struct {
	Header
	Flags uint8
	Code  ErrorCode
	TLVs  []TLV
}

func (*Error) kind(*CodePoints) (Class, uint8) { return ClassError, 1 }

func (o *Error) decode(d *Decoder) {
	o.Flags, o.Code, o.TLVs = uint8(d.u16()), ErrorCode(d.u16()), d.tlvList()
}

func (o *Error) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(be.AppendUint16(append(b, 0, o.Flags), uint16(o.Code)), o.TLVs, cp)
}

// A CloseReason says why a session is closed.
type CloseReason uint8

// Close reasons (RFC 5440 §7.17).
const (
	CloseNoReason        CloseReason = 1
	CloseDeadTimer       CloseReason = 2
	CloseMalformed       CloseReason = 3
	CloseUnknownRequests CloseReason = 4
	CloseUnknownMessages CloseReason = 5
)

var closeNames = map[CloseReason]string{
	1: "no explanation", 2: "DeadTimer expired", 3: "malformed message", 4: "too many unknown requests", 5: "too many unknown messages",
}

// String returns the number and its meaning.
func (r CloseReason) String() string { return named(uint8(r), closeNames[r]) }

// Close is the CLOSE object (RFC 5440 §7.17).
type Close struct {
	Header
	Flags  uint8
	Reason CloseReason
	TLVs   []TLV
}

func (*Close) kind(*CodePoints) (Class, uint8) { return ClassClose, 1 }

func (o *Close) decode(d *Decoder) {
	v := d.take(4)
	o.Flags, o.Reason, o.TLVs = v[2], CloseReason(v[3]), d.tlvList()
}

func (o *Close) appendBody(b []byte, cp *CodePoints) ([]byte, error) {
	return appendTLVs(append(b, 0, 0, o.Flags, byte(o.Reason)), o.TLVs, cp)
}
