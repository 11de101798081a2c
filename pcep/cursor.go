package pcep

import (
	"fmt"
	"math"
	"net/netip"
)

// A cursor reads buf[pos:end]. It remembers the first failure and reads zeros
// past the end, so that a decoder checks once, when it is done.
type cursor struct {
	buf      []byte
	pos, end int
	fault    *DecodeError
}

var zeros [16]byte

func (c *cursor) left() int { return c.end - c.pos }

func (c *cursor) more() bool { return c.pos < c.end && c.fault == nil }

func (c *cursor) fail(format string, args ...any) {
	if c.fault == nil {
		c.fault = &DecodeError{Err: ErrBadObject, Offset: c.pos, Detail: fmt.Sprintf(format, args...)}
	}
	c.pos = c.end
}

// within names the part that a failure, if there was one, lies in.
func (c *cursor) within(part string, typ int) {
	if c.fault != nil {
		c.fault.prefix(part, typ)
	}
}

func (e *DecodeError) prefix(part string, typ int) {
	e.Detail = fmt.Sprintf("%s %d: %s", part, typ, e.Detail)
}

// take reads a field of at most 16 bytes.
func (c *cursor) take(n int) []byte {
	if c.left() < n {
		c.fail("need %d more bytes, have %d", n, c.left())
		return zeros[:n]
	}
	c.pos += n
	return c.buf[c.pos-n : c.pos]
}

func (c *cursor) u8() uint8        { return c.take(1)[0] }
func (c *cursor) u16() uint16      { return be.Uint16(c.take(2)) }
func (c *cursor) u32() uint32      { return be.Uint32(c.take(4)) }
func (c *cursor) f32() float32     { return math.Float32frombits(c.u32()) }
func (c *cursor) ipv4() netip.Addr { return netip.AddrFrom4([4]byte(c.take(4))) }

func (c *cursor) addr(v6 bool) netip.Addr {
	if v6 {
		return netip.AddrFrom16([16]byte(c.take(16)))
	}
	return c.ipv4()
}

func (c *cursor) rest() []byte {
	b := since(c.buf[:c.end], c.pos)
	c.pos = c.end
	return b
}

// enter narrows the cursor to the next n bytes and returns the end to give to leave.
func (c *cursor) enter(n int) (outer int) {
	outer = c.end
	if n < 0 || n > c.left() {
		c.fail("length leaves %d bytes of contents, want 0 to %d", n, c.left())
		return outer
	}
	c.end = c.pos + n
	return outer
}

func (c *cursor) leave(outer int) {
	c.finish()
	c.end = outer
}

// finish fails unless everything has been read.
func (c *cursor) finish() {
	if c.pos != c.end {
		c.fail("%d bytes too many", c.left())
	}
}

// padded reads n bytes and their padding to a multiple of 4.
func (c *cursor) padded(n int) []byte {
	outer := c.enter(n)
	b := c.rest()
	c.leave(outer)
	c.take(-n & 3)
	return b
}

// pad appends zeros until what follows b[:start] is a multiple of 4 long.
func pad(b []byte, start int) []byte { return append(b, zeros[:(start-len(b))&3]...) }

func appendF32(b []byte, f float32) []byte { return be.AppendUint32(b, math.Float32bits(f)) }

// appendAddr appends an address, which must be of the given family.
func appendAddr(b []byte, a netip.Addr, v6 bool) ([]byte, error) {
	switch {
	case !v6 && a.Is4():
		v := a.As4()
		return append(b, v[:]...), nil
	case v6 && a.Is6():
		v := a.As16()
		return append(b, v[:]...), nil
	case v6:
		return nil, fmt.Errorf("want an IPv6 address, have %v", a)
	}
	return nil, fmt.Errorf("want an IPv4 address, have %v", a)
}

// appendInterface appends an unnumbered interface (RFC 3477).
func appendInterface(b []byte, router netip.Addr, id uint32) ([]byte, error) {
	b, err := appendAddr(b, router, false)
	return be.AppendUint32(b, id), err
}

// fits fails if v needs more than the given number of bits.
func fits[T ~uint8 | ~uint16 | ~uint32 | int](field string, v T, bits int) error {
	if uint64(v)>>bits != 0 {
		return fmt.Errorf("%s %d exceeds %d bits", field, uint64(v), bits)
	}
	return nil
}
