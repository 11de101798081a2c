package pcep

import (
	"bytes"
	"strings"
	"testing"
)

// regenerator is laid out by hand from RFC 7570 §2.1, RFC 7689 §4.2 and RFC 7581 §2.1, §4 and §4.4.
const regenerator = "00040020 011a 00000008 00000001 c0000000 00040008 00000001 68000000 0000"

var processings = []struct {
	name, tlvs string
	want       Processing
}{
	{"ours", regenerator, Processing{Regenerates: true}},
	{"padded by its TLV", strings.Replace(regenerator, "00040020", "0004001e", 1), Processing{Regenerates: true}},
	{"a block for each direction", "0004003c 011a 00000008 00000001 80000000 00040008 00000001 68000000 0000" +
		"011a 00000008 00000001 40000000 00040008 00000001 68000000 0000", Processing{Regenerates: true}},
	{"another block", strings.Replace(regenerator, "00000001 c0", "00000007 c0", 1), Processing{Regenerates: true, Other: true}},
	{"with a selection method", strings.Replace(regenerator, "00040020", "00040028", 1) + "0206 81000000 0000", Processing{Regenerates: true, Other: true}},
	{"beside another attribute", regenerator + "00010008 80000000", Processing{Regenerates: true, Other: true}},
	{"2R", strings.Replace(regenerator, "68", "48", 1), Processing{Unclear: true, Other: true}},
	{"monitoring", "0004001c 0116 00000008 00000001 c0000000 00040004 00000002 0000", Processing{Other: true}},
	{"no capabilities", "00040014 010e 00000008 00000001 c0000000 0000", Processing{Unclear: true, Other: true}},
	{"no block", "00040004", Processing{Unclear: true, Other: true}},
	{"a length of zero", "00040008 0100 0000", Processing{Unclear: true, Other: true}},
	{"cut short", "00040008 011a 0000", Processing{Unclear: true, Other: true}},
	{"another attribute", "00010008 80000000", Processing{}},
}

// withAttributes returns a message whose one object has one hop attributes subobject.
func withAttributes(class Class, required byte, tlvs []byte) []byte {
	n := byte(len(tlvs))
	return append([]byte{0x20, byte(MessageReport), 0, n + 12, byte(class), 0x10, 0, n + 8, 35, n + 4, 0, required}, tlvs...)
}

func TestProcessingReadsAlikeInEROAndRRO(t *testing.T) {
	for _, c := range processings {
		explicit := parse(t, withAttributes(ClassERO, 1, unhex(c.tlvs))).Objects[0].(*ERO).Subobjects[0]
		recorded := parse(t, withAttributes(ClassRRO, 0, unhex(c.tlvs))).Objects[0].(*RRO).Subobjects[0]
		if explicit.Processing() != c.want || recorded.Processing() != c.want {
			t.Errorf("%s: %+v and %+v, want %+v", c.name, explicit.Processing(), recorded.Processing(), c.want)
		}
	}
}

func TestRegeneratorHopOnTheWire(t *testing.T) {
	route := []Subobject{RegeneratorHop()}
	for o, want := range map[Object][]byte{
		&ERO{Subobjects: route}: withAttributes(ClassERO, 1, unhex(regenerator)),
		&RRO{Subobjects: route}: withAttributes(ClassRRO, 0, unhex(regenerator)),
	} {
		wire := encode(t, &Message{Type: MessageReport, Objects: []Object{o}})
		if !bytes.Equal(wire, want) {
			t.Errorf("%T is %x, want %x", o, wire, want)
		}
		if text := parse(t, wire).String(); !strings.HasSuffix(text, "\n    regenerator") {
			t.Errorf("%T is shown as %s", o, text)
		}
	}
}

func FuzzProcessing(f *testing.F) {
	for _, c := range processings {
		f.Add(unhex("0000" + c.tlvs))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		s := Subobject{Type: SubobjectHopAttributes, Raw: body}
		if p := s.Processing(); p.Unclear && !p.Other {
			t.Errorf("%+v passes for a plain regenerator", p)
		}
	})
}
