package store

import (
	"encoding/binary"
	"hash/crc32"
)

const etcdFormat = 1

// A stamp names a commit. The random id tells apart two histories that reach
// the same revision, as happens after etcd is restored from a backup. The zero
// stamp is that of the empty store.
type stamp struct {
	revision Revision
	id       uint64
}

// A head is the last commit. It is stored as the format (32 bits), the revision,
// the id and the parent's id (64 bits each), the changes, and a CRC-32C of all
// that. A change is the length of its key, the length of its value plus one or
// else 0 to delete (32 bits each), the key and the value. All are big-endian.
type head struct {
	stamp
	parentID uint64
	changes  []Change

	written int64 // etcd's own revision, which is not part of the value
}

const headFixedSize = 4 + 3*8

func (h head) parent() stamp { return stamp{h.revision - Revision(len(h.changes)), h.parentID} }

// encode returns the bytes with which the head of this commit starts.
func (s stamp) encode() []byte {
	b := binary.BigEndian.AppendUint32(nil, etcdFormat)
	b = binary.BigEndian.AppendUint64(b, uint64(s.revision))
	return binary.BigEndian.AppendUint64(b, s.id)
}

func (h head) encode() []byte {
	b := binary.BigEndian.AppendUint64(h.stamp.encode(), h.parentID)
	for _, c := range h.changes {
		var valueSize uint32
		if c.Value != nil {
			valueSize = uint32(len(c.Value)) + 1
		}
		b = binary.BigEndian.AppendUint32(b, uint32(len(c.Key)))
		b = binary.BigEndian.AppendUint32(b, valueSize)
		b = append(append(b, c.Key...), c.Value...)
	}
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

// decodeHead returns values that are parts of b.
func decodeHead(b []byte) (head, error) {
	end := len(b) - crc32.Size
	if end < 4 || crc32.Checksum(b[:end], castagnoli) != binary.BigEndian.Uint32(b[end:]) {
		return head{}, damaged("its head key does not match its checksum, and may belong to another program")
	}
	if err := checkFormat(binary.BigEndian.Uint32(b), etcdFormat); err != nil {
		return head{}, err
	}
	if end < headFixedSize {
		return head{}, damaged("its head key is cut short")
	}
	number := binary.BigEndian.Uint64
	h := head{stamp: stamp{Revision(number(b[4:])), number(b[12:])}, parentID: number(b[20:])}
	for b = b[headFixedSize:end]; len(b) >= 8; {
		keySize, valueSize := uint64(binary.BigEndian.Uint32(b)), uint64(binary.BigEndian.Uint32(b[4:]))
		next := 8 + keySize + max(valueSize, 1) - 1
		if next > uint64(len(b)) {
			break
		}
		c := Change{Key: string(b[8:][:keySize])}
		if valueSize > 0 {
			c.Value = b[8+keySize : next : next]
		}
		h.changes, b = append(h.changes, c), b[next:]
	}
	if len(b) > 0 || len(h.changes) == 0 || Revision(len(h.changes)) > h.revision {
		return head{}, damaged("its head key has a wrong list of changes")
	}
	return h, nil
}
