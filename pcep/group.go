package pcep

import (
	"errors"
	"iter"
)

// Find returns the first object of type T, or nil: Find[*Metric](objects).
func Find[T Object](objects []Object) T { return first[T](objects) }

// FindTLV returns the first TLV of type T, or nil: FindTLV[*OFList](open.TLVs).
func FindTLV[T TLV](tlvs []TLV) T { return first[T](tlvs) }

func first[T, E any](list []E) (none T) {
	for _, e := range list {
		if t, ok := any(e).(T); ok {
			return t
		}
	}
	return none
}

// Fault returns why a group of objects must be refused: its first object that
// is broken, or is unknown and has the P flag set. It returns nil if none is.
func Fault(objects []Object) *DecodeError {
	for _, o := range objects {
		if raw, ok := o.(*RawObject); ok && raw.Err != nil && (raw.Process || errors.Is(raw.Err, ErrBadObject)) {
			return raw.Err
		}
	}
	return nil
}

// classOf returns the class of an object, also of one that was left raw.
func classOf(o Object) Class {
	class, _ := o.kind(&defaultCodePoints)
	return class
}

// groupEnd returns the index of the first RP or SVEC from i on, or the length.
func groupEnd(objects []Object, i int) int {
	for ; i < len(objects); i++ {
		if c := classOf(objects[i]); c == ClassRP || c == ClassSVEC {
			break
		}
	}
	return i
}

// A Group is one request of a PCReq or one response of a PCRep.
type Group struct {
	RP      *RP      // nil if it is missing, or is broken and so heads Objects
	Objects []Object // what follows the RP
}

// Requests returns the requests of a PCReq. END-POINTS that follow no RP, and a
// message with neither RP nor SVEC, count as a request whose RP is nil.
func (m *Message) Requests() iter.Seq[Group] {
	return func(yield func(Group) bool) {
		if len(m.Objects) == 0 {
			yield(Group{})
		}
		for i := 0; i < len(m.Objects); {
			end := groupEnd(m.Objects, i+1)
			if g, ok := request(m.Objects[i:end:end], end-i == len(m.Objects)); ok && !yield(g) {
				return
			}
			i = end
		}
	}
}

// request returns the request in a run of objects, if there is one.
func request(run []Object, alone bool) (Group, bool) {
	if rp, ok := run[0].(*RP); ok {
		return Group{RP: rp, Objects: run[1:]}, true
	}
	if c := classOf(run[0]); c == ClassRP || alone && c != ClassSVEC {
		return Group{Objects: run}, true
	}
	for i, o := range run {
		if classOf(o) == ClassEndPoints {
			return Group{Objects: run[i:]}, true
		}
	}
	return Group{}, false
}

// Responses returns the responses of a PCRep, which is split as a PCReq is.
func (m *Message) Responses() iter.Seq[Group] { return m.Requests() }

// Preamble returns the objects before the first RP or SVEC, such as an [MSO].
// They apply to the whole message.
func (m *Message) Preamble() []Object {
	end := groupEnd(m.Objects, 0)
	return m.Objects[:end:end]
}

// A Set is an SVEC with the objectives and constraints that follow it.
type Set struct {
	SVEC    *SVEC // nil if it is broken and so heads Objects
	Objects []Object
}

// Sets returns the synchronized sets of a PCReq or PCRep.
func (m *Message) Sets() iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for i, o := range m.Objects {
			if classOf(o) != ClassSVEC {
				continue
			}
			end := groupEnd(m.Objects, i+1)
			set := Set{Objects: m.Objects[i:end:end]}
			if svec, ok := o.(*SVEC); ok {
				set = Set{SVEC: svec, Objects: set.Objects[1:]}
			}
			if !yield(set) {
				return
			}
		}
	}
}

// A Notice is one group of a PCErr or PCNtf: what it is about, and what it says.
type Notice struct {
	RPs           []*RP
	SRPs          []*SRP
	Errors        []*Error
	Notifications []*Notification
	Open          *Open // the session characteristics that a PCErr proposes
}

// Notices returns the groups of a PCErr or PCNtf.
func (m *Message) Notices() []Notice {
	var notices []Notice
	said := true // the last group has said its piece, so the next RP or SRP starts another
	for _, o := range m.Objects {
		if c := classOf(o); notices == nil || said && (c == ClassRP || c == ClassSRP) {
			notices, said = append(notices, Notice{}), false
		}
		switch n := &notices[len(notices)-1]; o := o.(type) {
		case *RP:
			n.RPs = append(n.RPs, o)
		case *SRP:
			n.SRPs = append(n.SRPs, o)
		case *Error:
			n.Errors, said = append(n.Errors, o), true
		case *Notification:
			n.Notifications, said = append(n.Notifications, o), true
		case *Open:
			n.Open = o
		}
	}
	return notices
}

// A Report is one group of a PCRpt, PCUpd or PCInitiate (RFC 8231 §6).
type Report struct {
	SRP     *SRP     // may be nil
	LSP     *LSP     // nil if it is missing or broken
	Objects []Object // all the others
}

// Reports returns the groups of a PCRpt, PCUpd or PCInitiate.
func (m *Message) Reports() []Report {
	var reports []Report
	var previous Class
	for _, o := range m.Objects {
		class := classOf(o)
		if reports == nil || class == ClassSRP || class == ClassLSP && previous != ClassSRP {
			reports = append(reports, Report{})
		}
		switch r := &reports[len(reports)-1]; o := o.(type) {
		case *SRP:
			r.SRP = o
		case *LSP:
			r.LSP = o
		default:
			r.Objects = append(r.Objects, o)
		}
		previous = class
	}
	return reports
}
