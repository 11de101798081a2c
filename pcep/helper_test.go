package pcep

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"reflect"
	"strings"
	"testing"
)

var (
	addrA  = netip.MustParseAddr("192.0.2.1")
	addrB  = netip.MustParseAddr("192.0.2.2")
	addr6A = netip.MustParseAddr("2001:db8::1")
	addr6B = netip.MustParseAddr("2001:db8::2")

	process = Header{Process: true}
)

const (
	hex6A = " 20010db8 00000000 00000000 00000001 "
	hex6B = " 20010db8 00000000 00000000 00000002 "
)

// unhex reads hex digits with any spaces between them.
func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// framed puts a message or object header, given without its length, before body.
func framed(header string, body []byte) []byte {
	return append(be.AppendUint16(unhex(header), uint16(headerSize+len(body))), body...)
}

func message(typ MessageType, objects ...Object) *Message {
	return &Message{Type: typ, Objects: objects}
}

func encode(t testing.TB, m *Message) []byte {
	t.Helper()
	b, err := m.Append(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func parse(t testing.TB, b []byte) *Message {
	t.Helper()
	m, err := Parse(b)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// A vector is a message and its bytes.
type vector struct {
	name    string
	wire    []byte
	message *Message
}

func testBothWays(t *testing.T, vectors []vector) {
	for _, v := range vectors {
		t.Run(v.name, func(t *testing.T) {
			if got := parse(t, v.wire); !reflect.DeepEqual(got, v.message) {
				t.Errorf("decoded\n%v\nwant\n%v", got, v.message)
			}
			if got := encode(t, v.message); !bytes.Equal(got, v.wire) {
				t.Errorf("encoded\n%x\nwant\n%x", got, v.wire)
			}
		})
	}
}

func allVectors() []vector {
	return append(append(append(messageVectors(), objectVectors()...), tlvVectors()...), subobjectVectors()...)
}
