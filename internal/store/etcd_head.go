package store

import (
	"encoding/binary"
	"hash/crc32"
)

// A commitID names a commit. The random id tells apart two histories that reach
// the same revision, as happens after etcd is restored from a backup.
type commitID struct {
	revision Revision
	id       uint64
}

// A stamp is how the head of a commit starts. The zero stamp is that of the empty
// store. Every commit is on condition of its parent's stamp, so once the format
// has risen, a release that cannot read the head cannot write either.
type stamp struct {
	format   Format
	revision Revision
	id       uint64
}

func (s stamp) commitID() commitID { return commitID{revision: s.revision, id: s.id} }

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

func (h head) parent() commitID {
	return commitID{revision: h.revision - Revision(len(h.changes)), id: h.parentID}
}

func (h head) size() int {
	size := headFixedSize
	for _, c := range h.changes {
		size += c.Size()
	}
	return size
}

// encode returns the bytes with which the head of this commit starts.
func (s stamp) encode() []byte {
	b := binary.BigEndian.AppendUint32(nil, uint32(s.format))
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
	format := Format(binary.BigEndian.Uint32(b))
	if err := checkFormat(format); err != nil {
		return head{}, err
	}
	if end < headFixedSize {
		return head{}, damaged("its head key is cut short")
	}
	number := binary.BigEndian.Uint64
	h := head{stamp: stamp{format: format, revision: Revision(number(b[4:])), id: number(b[12:])}, parentID: number(b[20:])}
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
