// Package pcc is the PCEP client behind "rwad pcc".
//
// A [Request], a [Set] or a [Report] holds the command's flags much as they were typed,
// and builds the messages that they describe. Its errors name those flags. A [Peer] sends
// messages to a PCE. The package also reads the notation of hops and labels, and cuts a
// dump into messages.
package pcc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/pcep"
)

const headerSize = 4

// A Frame is one message of a stream.
type Frame struct {
	Offset  int
	Wire    []byte
	Message *pcep.Message // nil if its objects are not well framed
	Err     error         // why not, or the first object that is broken
}

// Split cuts a stream into messages. At a header that is broken it stops, and
// returns those before it. Every error counts bytes from the start of the stream.
func Split(stream []byte, points *pcep.CodePoints) (frames []Frame, err error) {
	for at := 0; at < len(stream); {
		rest := stream[at:]
		size, err := pcep.MessageSize(rest)
		switch {
		case err != nil:
			return frames, shift(err, at)
		case size == 0:
			return frames, fmt.Errorf("byte %d: %d bytes are too few for a header", at, len(rest))
		case size > len(rest):
			return frames, fmt.Errorf("byte %d: the message has length %d, but %d bytes are left", at, size, len(rest))
		}
		m, err := (&pcep.Decoder{CodePoints: points}).Decode(rest[:size])
		if err == nil {
			err = brokenObject(m)
		}
		frames = append(frames, Frame{Offset: at, Wire: rest[:size], Message: m, Err: shift(err, at)})
		at += size
	}
	return frames, nil
}

func brokenObject(m *pcep.Message) error {
	for _, o := range m.Objects {
		if raw, ok := o.(*pcep.RawObject); ok && raw.Err != nil && errors.Is(raw.Err, pcep.ErrBadObject) {
			return raw.Err
		}
	}
	return nil
}

func shift(err error, by int) error {
	if e, ok := errors.AsType[*pcep.DecodeError](err); ok {
		moved := *e
		moved.Offset += by
		return &moved
	}
	return err
}

// Verbatim returns a message that encodes to exactly the frame's bytes, reserved
// bits included. Where it can it keeps the RPs decoded, so that a client awaits their replies.
func (f Frame) Verbatim(points *pcep.CodePoints) *pcep.Message {
	whole := &pcep.Message{Type: pcep.MessageType(f.Wire[1]), Flags: f.Wire[0] & 0x1f, Raw: f.Wire[headerSize:]}
	if f.Message == nil {
		return whole
	}
	m, rest := &pcep.Message{Type: whole.Type, Flags: whole.Flags, Objects: slices.Clone(f.Message.Objects)}, whole.Raw
	for i, o := range m.Objects {
		size := binary.BigEndian.Uint16(rest[2:])
		if _, ok := o.(*pcep.RP); !ok {
			m.Objects[i] = &pcep.RawObject{Header: *o.ObjectHeader(), Class: pcep.Class(rest[0]), Type: rest[1] >> 4, Body: rest[headerSize:size]}
		}
		rest = rest[size:]
	}
	if wire, err := m.Append(nil, points); err == nil && bytes.Equal(wire, f.Wire) {
		return m
	}
	return whole
}
