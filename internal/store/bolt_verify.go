package store

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"os"
)

// The layout of version 2 of bbolt's file, in the machine's byte order.
const (
	pageHeaderSize   = 16 // id (8), kind (2), elements (2), further pages (4)
	elementSize      = 16
	bucketHeaderSize = 16 // root page (8), sequence (8); with root 0 a leaf follows
	branchPage       = 1
	leafPage         = 2
	bucketElement    = 1

	// Offsets in the two meta pages.
	metaRoot     = 32
	metaPages    = 56
	metaTxID     = 64
	metaChecksum = 72

	maxDepth = 64
)

var native = binary.NativeEndian

// A verifier reads the tree of pages without trusting any of it. bbolt trusts
// all of it, so a wrong page number can make it fault, or recurse without end.
type verifier struct {
	file     *os.File
	pageSize uint64
	reached  []bool
	buffers  [maxDepth][]byte
}

func verifyPages(file *os.File, pageSize int) error {
	// With one bad meta page bbolt would use the other, and so might silently
	// drop the last commit. A crash leaves none: its 80 bytes lie in one sector.
	var newest []byte
	for i := range 2 {
		meta := make([]byte, metaChecksum+8)
		if _, err := file.ReadAt(meta, int64(i*pageSize)); err != nil {
			return damaged("header page %d: %v", i, err)
		}
		sum := fnv.New64a()
		sum.Write(meta[pageHeaderSize:metaChecksum])
		if sum.Sum64() != native.Uint64(meta[metaChecksum:]) {
			return damaged("header page %d does not match its checksum", i)
		}
		if newest == nil || native.Uint64(meta[metaTxID:]) > native.Uint64(newest[metaTxID:]) {
			newest = meta
		}
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	pages, present := native.Uint64(newest[metaPages:]), uint64(info.Size()/int64(pageSize))
	if present < pages {
		return damaged("the file is cut short, to %d of its %d pages", present, pages)
	}
	v := verifier{file: file, pageSize: uint64(pageSize), reached: make([]bool, pages)}
	return v.tree(native.Uint64(newest[metaRoot:]), nil, nil, 0)
}

// tree checks a page and all below it. Their keys must be from low up to but
// not including high, where nil is no bound.
func (v *verifier) tree(id uint64, low, high []byte, depth int) error {
	pages := uint64(len(v.reached))
	if id < 2 || id >= pages || depth >= maxDepth {
		return damaged("page %d cannot be part of the tree", id)
	}
	page, err := v.read(id, 1, depth)
	if err != nil {
		return err
	}
	span := 1 + uint64(native.Uint32(page[12:]))
	if native.Uint64(page) != id || span > pages-id {
		return damaged("page %d has a wrong header", id)
	}
	for i := id; i < id+span; i++ {
		if v.reached[i] {
			return damaged("page %d is used twice", i)
		}
		v.reached[i] = true
	}
	if span > 1 {
		page, err = v.read(id, span, depth)
		if err != nil {
			return err
		}
	}
	return v.node(id, page, low, high, depth)
}

func (v *verifier) read(id, span uint64, depth int) ([]byte, error) {
	size := span * v.pageSize
	if uint64(len(v.buffers[depth])) < size {
		v.buffers[depth] = make([]byte, size)
	}
	page := v.buffers[depth][:size]
	_, err := v.file.ReadAt(page, int64(id*v.pageSize))
	return page, err
}

func (v *verifier) node(id uint64, page, low, high []byte, depth int) error {
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if kind != leafPage && (kind != branchPage || count == 0) || pageHeaderSize+count*elementSize > len(page) {
		return damaged("page %d has a wrong header", id)
	}
	// Backwards, so that each key is the upper bound of the element before it.
	for i := count - 1; i >= 0; i-- {
		element := page[pageHeaderSize+i*elementSize:]
		field := func(n int) uint64 { return uint64(native.Uint32(element[4*n:])) }
		start, keySize, valueSize := field(0), field(1), uint64(0)
		if kind == leafPage {
			start, keySize, valueSize = field(1), field(2), field(3)
		}
		if keySize == 0 || start+keySize+valueSize > uint64(len(element)) {
			return damaged("page %d has an entry out of bounds", id)
		}
		key, value := element[start:][:keySize], element[start+keySize:][:valueSize]
		if bytes.Compare(key, low) < 0 || high != nil && bytes.Compare(key, high) >= 0 {
			return damaged("page %d has keys out of order", id)
		}
		var err error
		switch {
		case kind == branchPage:
			err = v.tree(native.Uint64(element[8:]), key, high, depth+1)
		case field(0) == bucketElement:
			err = v.bucket(id, value, depth+1)
		case field(0) != 0:
			err = damaged("page %d has an entry of no known kind", id)
		}
		if err != nil {
			return err
		}
		high = key
	}
	return nil
}

func (v *verifier) bucket(id uint64, value []byte, depth int) error {
	if len(value) >= bucketHeaderSize && depth < maxDepth {
		if root := native.Uint64(value); root != 0 {
			return v.tree(root, nil, nil, depth)
		}
		if leaf := value[bucketHeaderSize:]; len(leaf) >= pageHeaderSize && native.Uint16(leaf[8:]) == leafPage {
			return v.node(id, leaf, nil, nil, depth)
		}
	}
	return damaged("page %d has a wrong bucket", id)
}
