package store

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"go.etcd.io/bbolt"
)

// The file has two buckets. "data" holds the caller's keys, and "meta" holds
// "format" (32 bits) and "summary" (three times 64 bits). Every value is sealed:
// a CRC-32C of the key and the value follows it. Numbers are big-endian.
var (
	dataBucket = []byte("data")
	metaBucket = []byte("meta")
	formatKey  = []byte("format")
	summaryKey = []byte("summary")
)

// A summary tells whether the data bucket has lost a key or kept an old value.
type summary struct {
	revision Revision
	keys     uint64
	sum      uint64 // of their checksums
}

func (s *summary) add(sum uint32)    { s.keys, s.sum = s.keys+1, s.sum+uint64(sum) }
func (s *summary) remove(sum uint32) { s.keys, s.sum = s.keys-1, s.sum-uint64(sum) }

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Update(uint32(len(key)), castagnoli, key), castagnoli, value)
}

func seal(key, value []byte) (sealed []byte, sum uint32) {
	sum = checksum(key, value)
	sealed = append(make([]byte, 0, len(value)+crc32.Size), value...)
	return binary.BigEndian.AppendUint32(sealed, sum), sum
}

func unseal(key, sealed []byte) (value []byte, sum uint32, err error) {
	if n := len(sealed) - crc32.Size; n >= 0 {
		value, sum = sealed[:n:n], binary.BigEndian.Uint32(sealed[n:])
		if sum == checksum(key, value) {
			return value, sum, nil
		}
	}
	return nil, 0, damaged("the value of %.100q does not match its checksum", key)
}

func writeEmpty(tx *bbolt.Tx) error {
	if _, err := tx.CreateBucket(dataBucket); err != nil {
		return err
	}
	meta, err := tx.CreateBucket(metaBucket)
	if err != nil {
		return err
	}
	if err := writeFormat(meta, 1); err != nil {
		return err
	}
	return writeSummary(tx, summary{})
}

func writeFormat(meta *bbolt.Bucket, format Format) error {
	sealed, _ := seal(formatKey, binary.BigEndian.AppendUint32(nil, uint32(format)))
	return meta.Put(formatKey, sealed)
}

func readFormat(meta *bbolt.Bucket) (Format, error) {
	if meta == nil {
		return 0, damaged("it has no format version, and may belong to another program")
	}
	value, _, err := unseal(formatKey, meta.Get(formatKey))
	if err != nil || len(value) != 4 {
		return 0, damaged("its format version is unreadable")
	}
	format := Format(binary.BigEndian.Uint32(value))
	return format, checkFormat(format)
}

// raiseFormat gives the file the format that some changes need, if it has an earlier one.
func raiseFormat(meta *bbolt.Bucket, changes []Change) error {
	before, err := readFormat(meta)
	if err != nil {
		return err
	}
	if after := formatAfter(before, changes); after != before {
		return writeFormat(meta, after)
	}
	return nil
}

func writeSummary(tx *bbolt.Tx, s summary) error {
	value := binary.BigEndian.AppendUint64(nil, uint64(s.revision))
	value = binary.BigEndian.AppendUint64(value, s.keys)
	sealed, _ := seal(summaryKey, binary.BigEndian.AppendUint64(value, s.sum))
	return tx.Bucket(metaBucket).Put(summaryKey, sealed)
}

// readSummary also checks the format, and that both buckets are there.
func readSummary(tx *bbolt.Tx) (summary, error) {
	meta := tx.Bucket(metaBucket)
	if _, err := readFormat(meta); err != nil {
		return summary{}, err
	}
	value, _, err := unseal(summaryKey, meta.Get(summaryKey))
	if err != nil || len(value) != 24 || tx.Bucket(dataBucket) == nil {
		return summary{}, damaged("its revision or its data is missing")
	}
	number := binary.BigEndian.Uint64
	return summary{revision: Revision(number(value)), keys: number(value[8:]), sum: number(value[16:])}, nil
}

func applyChanges(tx *bbolt.Tx, after Revision, changes []Change) error {
	s, err := readSummary(tx)
	if err != nil {
		return err
	}
	if s.revision != after {
		return ErrConflict
	}
	if err := raiseFormat(tx.Bucket(metaBucket), changes); err != nil {
		return err
	}
	data := tx.Bucket(dataBucket)
	// In the order of their keys, since bbolt inserts into an unsplit slice.
	var next, old []byte // the first stored key that is not before the one in hand, and its value
	seeks := 0
	for _, c := range netChanges(changes) {
		key := []byte(c.Key)
		if seeks == 0 || next != nil && bytes.Compare(next, key) < 0 {
			next, old = data.Cursor().Seek(key)
			seeks++
		}
		if bytes.Equal(next, key) {
			_, sum, err := unseal(key, old)
			if err != nil {
				return err
			}
			s.remove(sum)
		}
		if c.Value == nil {
			err = data.Delete(key)
		} else {
			sealed, sum := seal(key, c.Value)
			s.add(sum)
			err = data.Put(key, sealed)
		}
		if err != nil {
			return err
		}
	}
	// Long runs of new keys are ids that rise with time. Few will come between them
	// later, so their pages need no room to spare, and half as many are written.
	if inLongRuns := len(changes) >= 8*seeks; inLongRuns {
		data.FillPercent = 1
	}
	s.revision += Revision(len(changes))
	return writeSummary(tx, s)
}
