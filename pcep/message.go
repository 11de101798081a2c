package pcep

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	// Port is PCEP's registered TCP port.
	Port = 4189
	// MaxMessageSize is the most that a message's length field can count.
	MaxMessageSize = 65535

	version    = 1
	headerSize = 4 // of a message, an object and a TLV alike
)

var be = binary.BigEndian

// ErrTooLong reports a message, or a part of one, that overflows its length field.
var ErrTooLong = errors.New("too long for its length field")

// MessageType is the type in the common header (RFC 5440 §6.1).
type MessageType uint8

// Message types.
const (
	MessageOpen         MessageType = 1
	MessageKeepalive    MessageType = 2
	MessageRequest      MessageType = 3 // PCReq
	MessageReply        MessageType = 4 // PCRep
	MessageNotification MessageType = 5 // PCNtf
	MessageError        MessageType = 6 // PCErr
	MessageClose        MessageType = 7
	MessageReport       MessageType = 10 // PCRpt, RFC 8231
	MessageUpdate       MessageType = 11 // PCUpd, RFC 8231
	MessageInitiate     MessageType = 12 // PCInitiate, RFC 8281
	MessageStartTLS     MessageType = 13 // RFC 8253
)

var messageNames = [...]string{
	1: "Open", 2: "Keepalive", 3: "PCReq", 4: "PCRep", 5: "PCNtf", 6: "PCErr", 7: "Close",
	10: "PCRpt", 11: "PCUpd", 12: "PCInitiate", 13: "StartTLS",
}

func (t MessageType) known() bool { return int(t) < len(messageNames) && messageNames[t] != "" }

// String returns the name that the RFCs use, such as "PCReq".
func (t MessageType) String() string {
	if t.known() {
		return messageNames[t]
	}
	return fmt.Sprintf("message type %d", uint8(t))
}

// A Message is one PCEP message (RFC 5440 §6).
type Message struct {
	Type    MessageType
	Flags   uint8    // five bits, none assigned
	Objects []Object // in wire order
	Raw     []byte   // the body of a message of unknown type
}

// Append appends the encoded message to b. A nil cp means [DefaultCodePoints].
// On error it returns b at its original length; a message of more than
// [MaxMessageSize] bytes fails with [ErrTooLong].
func (m *Message) Append(b []byte, cp *CodePoints) ([]byte, error) {
	if m.Flags > 0x1f {
		return b, fmt.Errorf("pcep: encoding %v: flags %#x exceed 5 bits", m.Type, m.Flags)
	}
	cp = cp.orDefault()
	start := len(b)
	out := append(b, version<<5|m.Flags, byte(m.Type), 0, 0)
	for i, o := range m.Objects {
		var err error
		out, err = appendObject(out, o, cp)
		if err != nil {
			return b, fmt.Errorf("pcep: encoding %v: object %d (%s): %w", m.Type, i+1, typeName(o), err)
		}
	}
	out = append(out, m.Raw...)
	size := len(out) - start
	if size > MaxMessageSize {
		return b, fmt.Errorf("pcep: encoding %v: %d bytes: %w", m.Type, size, ErrTooLong)
	}
	be.PutUint16(out[start+2:], uint16(size))
	return out, nil
}

func appendObject(b []byte, o Object, cp *CodePoints) ([]byte, error) {
	if o == nil {
		return nil, errors.New("object is nil")
	}
	class, typ := o.kind(cp)
	h := o.ObjectHeader()
	start := len(b)
	b = append(b, byte(class), typ<<4|bit[byte](h.Process, 2)|bit[byte](h.Ignored, 1), 0, 0)
	b, err := o.appendBody(b, cp)
	if err != nil {
		return nil, err
	}
	// An object too long for this field also overflows its message, which Append refuses.
	be.PutUint16(b[start+2:], uint16(len(b)-start))
	return b, nil
}

// bit returns mask if set, and zero otherwise.
func bit[T uint8 | uint16 | uint32](set bool, mask T) T {
	if set {
		return mask
	}
	return 0
}

// NewError returns a PCErr that reports code, about the given requests if any.
func NewError(code ErrorCode, requests ...*RP) *Message {
	return &Message{Type: MessageError, Objects: append(references(requests), &Error{Code: code})}
}

// NewNotification returns a PCNtf that reports event, about the given requests if any.
func NewNotification(event Event, requests ...*RP) *Message {
	return &Message{Type: MessageNotification, Objects: append(references(requests), &Notification{Event: event})}
}

// references copies RPs as a PCErr or PCNtf carries them, with the P flag
// clear (RFC 5440 §7.4.1). It skips nil ones.
func references(requests []*RP) []Object {
	objects := make([]Object, 0, len(requests)+1)
	for _, rp := range requests {
		if rp != nil {
			objects = append(objects, &RP{Flags: rp.Flags, ID: rp.ID})
		}
	}
	return objects
}
