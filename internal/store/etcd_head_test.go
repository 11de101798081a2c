package store

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"reflect"
	"strings"
	"testing"
)

// Every later release must read these bytes.
const headFormat1 = "\x00\x00\x00\x01" +
	"\x00\x00\x00\x00\x00\x00\x00\x05" + "\x00\x00\x00\x00\x00\x00\x00\x07" + "\x00\x00\x00\x00\x00\x00\x00\x09" +
	"\x00\x00\x00\x01\x00\x00\x00\x03axy" + "\x00\x00\x00\x01\x00\x00\x00\x01b" + "\x00\x00\x00\x01\x00\x00\x00\x00c"

func withChecksum(body string) []byte {
	return binary.BigEndian.AppendUint32([]byte(body), crc32.Checksum([]byte(body), crc32.MakeTable(crc32.Castagnoli)))
}

func TestHeadFormat(t *testing.T) {
	want := head{stamp: stamp{format: 1, revision: 5, id: 7}, parentID: 9, changes: []Change{{Key: "a", Value: []byte("xy")}, {Key: "b", Value: []byte{}}, {Key: "c"}}}
	if got, err := decodeHead(withChecksum(headFormat1)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := decodeHead(withChecksum("\x00\x00\x00\x03")); err == nil || !strings.Contains(err.Error(), "format 3") {
		t.Errorf("a later format: %v", err)
	}
}

func FuzzHead(f *testing.F) {
	for n := range len(headFormat1) + 1 {
		f.Add(headFormat1[:n])
	}
	f.Fuzz(func(t *testing.T, body string) {
		b := withChecksum(body)
		if h, err := decodeHead(b); err == nil && !bytes.Equal(h.encode(), b) {
			t.Errorf("%x encodes again as %x", b, h.encode())
		}
	})
}
