package pcep

import (
	"cmp"
	"fmt"
)

// An Object is a pointer to one of this package's object types. A [RawObject]
// carries any other.
type Object interface {
	// ObjectHeader returns the object's P and I flags, for reading or changing.
	ObjectHeader() *Header

	kind(cp *CodePoints) (class Class, typ uint8)
	appendBody(b []byte, cp *CodePoints) ([]byte, error)
	decode(d *Decoder)
}

// Header holds the flags that every object has (RFC 5440 §7.2).
type Header struct {
	Process bool // P: the receiver must take the object into account
	Ignored bool // I: the sender of a reply did not
}

// ObjectHeader returns h.
func (h *Header) ObjectHeader() *Header { return h }

// Class is an object class.
type Class uint8

// Object classes. The drafts' unassigned ones are in [CodePoints].
const (
	ClassOpen          Class = 1
	ClassRP            Class = 2
	ClassNoPath        Class = 3
	ClassEndPoints     Class = 4
	ClassBandwidth     Class = 5
	ClassMetric        Class = 6
	ClassERO           Class = 7
	ClassRRO           Class = 8
	ClassLSPA          Class = 9
	ClassIRO           Class = 10
	ClassSVEC          Class = 11
	ClassNotification  Class = 12
	ClassError         Class = 13
	ClassLoadBalancing Class = 14
	ClassClose         Class = 15
	ClassXRO           Class = 17
	ClassDraftOF       Class = 18 // draft-leroux-pce-of-00
	ClassOF            Class = 21
	ClassGC            Class = 24
	ClassLSP           Class = 32
	ClassSRP           Class = 33
	ClassVendor        Class = 34
	ClassWA            Class = 42
)

var classNames = map[Class]string{
	1: "OPEN", 2: "RP", 3: "NO-PATH", 4: "END-POINTS", 5: "BANDWIDTH", 6: "METRIC", 7: "ERO", 8: "RRO", 9: "LSPA",
	10: "IRO", 11: "SVEC", 12: "NOTIFICATION", 13: "PCEP-ERROR", 14: "LOAD-BALANCING", 15: "CLOSE", 17: "XRO",
	18: "OF", 21: "OF", 24: "GC", 32: "LSP", 33: "SRP", 34: "VENDOR-INFORMATION", 42: "WA",
}

// String returns the name that the RFCs use, such as "END-POINTS".
func (c Class) String() string {
	if name := classNames[c]; name != "" {
		return name
	}
	return fmt.Sprintf("class %d", uint8(c))
}

func (c Class) known(cp *CodePoints) bool {
	return classNames[c] != "" || c == cp.ClassGOF || c == cp.ClassMSO || c == cp.ClassDraftGC
}

// newObject returns an empty object to decode into, or nil if there is no such kind.
func (d *Decoder) newObject(class Class, typ uint8) Object {
	switch {
	case class == ClassEndPoints && (typ == 1 || typ == 2):
		return d.endPoints.next()
	case class == ClassEndPoints && typ == 5:
		return new(GeneralizedEndPoints)
	case class == ClassBandwidth && (typ == 1 || typ == 2):
		o := d.bandwidths.next()
		o.Existing = typ == 2
		return o
	case class == ClassBandwidth && (typ == 3 || typ == 4):
		return &GeneralizedBandwidth{Existing: typ == 4}
	case typ == 1:
		return d.newPlainObject(class)
	}
	return nil
}

// objectType returns the type of the object whose body the cursor is at the start of.
func (d *Decoder) objectType() uint8 { return d.buf[d.pos-headerSize+1] >> 4 }

// newPlainObject is newObject for the classes that have only type 1.
func (d *Decoder) newPlainObject(class Class) Object {
	switch class {
	case ClassRP:
		return d.rps.next()
	case ClassERO:
		return d.eros.next()
	case ClassIRO:
		return d.iros.next()
	case ClassXRO:
		return d.xros.next()
	case ClassWA:
		return d.was.next()
	case ClassNoPath:
		return d.noPaths.next()
	case ClassMetric:
		return d.metrics.next()
	case ClassOF, ClassDraftOF:
		o := d.ofs.next()
		o.Draft = class == ClassDraftOF
		return o
	}
	if create := rareObjects[class]; create != nil {
		return create()
	}
	switch cp := d.CodePoints.orDefault(); class {
	case cp.ClassGOF:
		return new(GOF)
	case cp.ClassMSO:
		return new(MSO)
	case cp.ClassDraftGC:
		return &GC{Draft: true}
	}
	return nil
}

var rareObjects = [256]func() Object{
	ClassOpen:          func() Object { return new(Open) },
	ClassRRO:           func() Object { return new(RRO) },
	ClassLSPA:          func() Object { return new(LSPA) },
	ClassSVEC:          func() Object { return new(SVEC) },
	ClassNotification:  func() Object { return new(Notification) },
	ClassError:         func() Object { return new(Error) },
	ClassLoadBalancing: func() Object { return new(LoadBalancing) },
	ClassClose:         func() Object { return new(Close) },
	ClassGC:            func() Object { return new(GC) },
	ClassLSP:           func() Object { return new(LSP) },
	ClassSRP:           func() Object { return new(SRP) },
	ClassVendor:        func() Object { return new(Vendor) },
}

// A RawObject is an object that is unknown or could not be decoded.
type RawObject struct {
	Header
	Class Class
	Type  uint8
	Body  []byte       // a multiple of 4 long
	Err   *DecodeError // why the decoder left it raw
}

func (o *RawObject) kind(*CodePoints) (Class, uint8) { return o.Class, o.Type }
func (o *RawObject) decode(d *Decoder)               { o.Body = d.rest() }

func (o *RawObject) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return append(b, o.Body...), cmp.Or(fits("type", o.Type, 4), aligned(o.Body))
}

func aligned(b []byte) error {
	if len(b)%4 != 0 {
		return fmt.Errorf("%d bytes are not a multiple of 4", len(b))
	}
	return nil
}

// Vendor is the VENDOR-INFORMATION object (RFC 7470 §4).
type Vendor struct {
	Header
	Enterprise uint32
	Data       []byte // a multiple of 4 long
}

func (*Vendor) kind(*CodePoints) (Class, uint8) { return ClassVendor, 1 }
func (o *Vendor) decode(d *Decoder)             { o.Enterprise, o.Data = d.u32(), d.rest() }

func (o *Vendor) appendBody(b []byte, _ *CodePoints) ([]byte, error) {
	return append(be.AppendUint32(b, o.Enterprise), o.Data...), aligned(o.Data)
}
