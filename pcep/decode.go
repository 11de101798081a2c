package pcep

import (
	"bytes"
	"errors"
	"fmt"
)

var (
	// ErrMalformed reports a message whose framing is broken. It ends a session.
	ErrMalformed = errors.New("malformed message")
	// ErrBadObject reports a well-framed object whose contents are broken.
	ErrBadObject = errors.New("bad object")
	// ErrUnknownObject reports an object of unknown class or type.
	ErrUnknownObject = errors.New("unknown object")
)

// A DecodeError says where decoding failed, and why.
type DecodeError struct {
	Err    error     // ErrMalformed, ErrBadObject or ErrUnknownObject
	Offset int       // in bytes from the start of the message
	Class  Class     // of the object at fault, or zero
	Detail string    // the cause, in words
	Code   ErrorCode // the PCErr that answers it; zero with ErrMalformed
}

func (e *DecodeError) Error() string {
	if e.Class == 0 {
		return fmt.Sprintf("pcep: %v: byte %d: %s", e.Err, e.Offset, e.Detail)
	}
	return fmt.Sprintf("pcep: %v: byte %d, in %v: %s", e.Err, e.Offset, e.Class, e.Detail)
}

// Unwrap returns the kind of error.
func (e *DecodeError) Unwrap() error { return e.Err }

func malformed(offset int, format string, args ...any) error {
	return &DecodeError{Err: ErrMalformed, Offset: offset, Detail: fmt.Sprintf(format, args...)}
}

// MessageSize returns the length of the message that b starts with, which may
// exceed len(b), or zero if b is too short to tell.
func MessageSize(b []byte) (int, error) {
	if len(b) < headerSize {
		return 0, nil
	}
	if b[0]>>5 != version {
		return 0, malformed(0, "version %d, want %d", b[0]>>5, version)
	}
	size := int(be.Uint16(b[2:]))
	if size < headerSize {
		return 0, malformed(2, "length %d is less than the header", size)
	}
	return size, nil
}

// Parse decodes exactly one message with the default code points. The result
// shares no memory with b.
func Parse(b []byte) (*Message, error) { return new(Decoder).Decode(bytes.Clone(b)) }

// A Decoder decodes messages into memory that it reuses. The zero value is
// ready. It is not safe for concurrent use.
type Decoder struct {
	CodePoints *CodePoints // nil means DefaultCodePoints

	cursor
	arena
}

// An arena holds the kinds of value that ordinary requests and replies are
// made of. Rarer kinds come from the heap.
type arena struct {
	messages   slab[Message]
	objects    []Object
	tlvs       []TLV
	subobjects slab[Subobject]
	rps        slab[RP]
	endPoints  slab[EndPoints]
	eros       slab[ERO]
	iros       slab[IRO]
	xros       slab[XRO]
	was        slab[WA]
	noPaths    slab[NoPath]
	metrics    slab[Metric]
	bandwidths slab[Bandwidth]
	ofs        slab[OF]
	vectors    slab[NoPathVector]
	params     slab[LightpathParams]
	objectives slab[RWAObjective]
	selections slab[WavelengthSelection]
}

// A slab hands out zeroed values. Those handed out before it grew stay valid.
type slab[T any] []T

func (s *slab[T]) next() *T {
	var zero T
	*s = append(*s, zero)
	return &(*s)[len(*s)-1]
}

// reset gives back everything decoded so far.
func (a *arena) reset() {
	a.messages, a.objects, a.tlvs, a.subobjects = a.messages[:0], a.objects[:0], a.tlvs[:0], a.subobjects[:0]
	a.rps, a.endPoints, a.eros, a.noPaths = a.rps[:0], a.endPoints[:0], a.eros[:0], a.noPaths[:0]
	a.metrics, a.bandwidths, a.ofs = a.metrics[:0], a.bandwidths[:0], a.ofs[:0]
	a.iros, a.xros, a.was = a.iros[:0], a.xros[:0], a.was[:0]
	a.vectors, a.params, a.objectives, a.selections = a.vectors[:0], a.params[:0], a.objectives[:0], a.selections[:0]
}

// Decode decodes exactly one message. The result refers to b and lasts until
// the next call; [Message.Clone] keeps it. The error is a [*DecodeError] that
// wraps [ErrMalformed]. A bad object is no error here: see [Fault].
func (d *Decoder) Decode(b []byte) (*Message, error) {
	size, err := MessageSize(b)
	switch {
	case err != nil:
		return nil, err
	case size == 0:
		return nil, malformed(0, "%d bytes are too few for a header", len(b))
	case size != len(b):
		return nil, malformed(2, "length is %d, but there are %d bytes", size, len(b))
	}
	d.reset()
	return d.message(b)
}

// message decodes b, whose header is sound, and leaves earlier results intact.
func (d *Decoder) message(b []byte) (*Message, error) {
	m := d.messages.next()
	m.Type, m.Flags = MessageType(b[1]), b[0]&0x1f
	d.buf = b
	if !m.Type.known() {
		d.pos, d.end = headerSize, len(b)
		m.Raw = d.rest()
		return m, nil
	}
	first := len(d.objects)
	for at := headerSize; at < len(b); {
		left := len(b) - at
		if left < headerSize {
			return nil, malformed(at, "%d bytes are too few for an object header", left)
		}
		size := int(be.Uint16(b[at+2:]))
		if size < headerSize || size%4 != 0 || size > left {
			return nil, malformed(at+2, "%v has length %d, want a multiple of 4 from 4 to %d", Class(b[at]), size, left)
		}
		d.objects = append(d.objects, d.object(at, at+size))
		at += size
	}
	m.Objects = since(d.objects, first)
	return m, nil
}

// since returns s[first:] with no room to append into, or nil if that is empty.
func since[T any](s []T, first int) []T {
	if first == len(s) {
		return nil
	}
	return s[first:len(s):len(s)]
}

func (d *Decoder) object(start, end int) Object {
	class, bits := Class(d.buf[start]), d.buf[start+1]
	d.pos, d.end, d.fault = start+headerSize, end, nil
	o := d.newObject(class, bits>>4)
	if o != nil {
		o.decode(d)
		d.finish()
	}
	if o == nil || d.fault != nil {
		d.pos, d.end = start+headerSize, end
		o = &RawObject{Class: class, Type: bits >> 4, Body: d.rest(), Err: d.objectError(start, class, bits>>4)}
	}
	*o.ObjectHeader() = Header{Process: bits&2 != 0, Ignored: bits&1 != 0}
	return o
}

func (d *Decoder) objectError(start int, class Class, typ uint8) *DecodeError {
	if e := d.fault; e != nil {
		e.Class = class
		if class == ClassWA {
			e.Code = CodeRWAEncoding
		} else if e.Code != CodeRWAEncoding {
			e.Code = CodeMalformedObject
		}
		return e
	}
	e := &DecodeError{Err: ErrUnknownObject, Offset: start, Class: class, Detail: "no such class", Code: CodeUnknownClass}
	if class.known(d.CodePoints.orDefault()) {
		e.Detail, e.Code = fmt.Sprintf("no object type %d", typ), CodeUnknownType
	}
	return e
}
