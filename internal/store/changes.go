package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
)

const maxKeyBytes = 32 << 10 // bbolt's limit, held to everywhere so that data can move

var (
	// ErrDamaged means that what is stored is not what was written.
	ErrDamaged = errors.New("the store is damaged")

	errClosed  = errors.New("the store is closed")
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// checkFormat refuses data of a format that this release does not know.
func checkFormat(found Format) error {
	if found < 1 || found > LatestFormat {
		return fmt.Errorf("the data has format %d and this rwad reads formats 1 to %d: use the release that wrote it, or a later one", found, LatestFormat)
	}
	return nil
}

// formatAfter returns the format that a store has after some changes.
func formatAfter(before Format, changes []Change) Format {
	format := max(before, 1)
	for _, c := range changes {
		format = max(format, c.Format)
	}
	return format
}

// Check returns the error with which a store refuses changes whatever it holds:
// for a key that is empty or over 32 KiB, or for a size over maxBytes.
func Check(changes []Change, maxBytes int) error {
	size := 0
	for _, c := range changes {
		if c.Key == "" || len(c.Key) > maxKeyBytes {
			return fmt.Errorf("a key has %d bytes, and must have 1 to %d", len(c.Key), maxKeyBytes)
		}
		size += c.Size()
	}
	if size > maxBytes {
		return fmt.Errorf("a commit of %d bytes is over the store's limit of %d", size, maxBytes)
	}
	return nil
}

// netChanges returns the last change of each key, in the order of the keys.
func netChanges(changes []Change) []Change {
	net := slices.Clone(changes)
	slices.Reverse(net)
	slices.SortStableFunc(net, func(a, b Change) int { return strings.Compare(a.Key, b.Key) })
	return slices.CompactFunc(net, func(a, b Change) bool { return a.Key == b.Key })
}
