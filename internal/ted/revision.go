package ted

import (
	"context"
	"hash/crc32"

	"github.com/rwad/rwad/internal/store"
)

// A revision, as clients see it, names a moment in one history of the network.
// Its last six decimal digits are a fingerprint of what a watcher knows at that
// moment, and those before them are the store's count of changes.
//
// The count alone would not do. A store that is restored from a backup counts the
// same numbers again, and a watcher who resumed from one would keep lightpaths that
// are gone. The fingerprint comes from the records, so all replicas agree on it
// and nothing more is stored. A revision stays below 2^53, and so exact as a JSON
// number, for nine thousand million changes.
const fingerprints = 1_000_000

func revisionOf(count store.Revision, sum uint64) uint64 {
	return uint64(count)*fingerprints + sum%fingerprints
}

func countIn(revision uint64) store.Revision { return store.Revision(revision / fingerprints) }

// checksums add up to the fingerprint.
type checksums struct {
	byKey map[string]uint32
	sum   uint64
}

// checksumOf is 0 for a deletion and for a record that watchers are not told of,
// so that the fingerprint changes only with an event.
func checksumOf(r *record, stored []byte) uint32 {
	switch {
	case r == nil || r.Lease != nil || r.Offer != nil:
		return 0
	case r.Topology != nil:
		return crc32.ChecksumIEEE([]byte(r.Topology.Digest))
	}
	return crc32.ChecksumIEEE(stored)
}

// set returns the checksum that the key had before.
func (c *checksums) set(key string, checksum uint32) (before uint32) {
	before = c.byKey[key]
	c.sum += uint64(checksum) - uint64(before)
	if checksum == 0 {
		delete(c.byKey, key)
	} else {
		c.byKey[key] = checksum
	}
	return before
}

// advance counts some committed changes, and returns the revision after each.
// Without a store they have no stored form, and no fingerprint.
func (db *DB) advance(changes []change, stored []store.Change) []uint64 {
	revisions := make([]uint64, len(changes))
	for i, c := range changes {
		if db.store != nil {
			db.checksums.set(c.key, checksumOf(c.after, stored[i].Value))
		}
		db.revision++
		revisions[i] = revisionOf(db.revision, db.checksums.sum)
	}
	return revisions
}

// revisionIn returns the revision that the changes of a batch so far will lead to.
func (db *DB) revisionIn(tx *txn) uint64 {
	if db.store != nil {
		_ = tx.encode() // the writer meets the same error, and fails the operation
	}
	// Put the changes in, read the sum, and take them out again.
	before := make([]uint32, len(tx.encoded))
	for i, c := range tx.encoded {
		before[i] = db.checksums.set(c.Key, checksumOf(tx.changes[i].after, c.Value))
	}
	revision := revisionOf(db.revision+store.Revision(len(tx.changes)), db.checksums.sum)
	for i := len(before) - 1; i >= 0; i-- {
		db.checksums.set(tx.encoded[i].Key, before[i])
	}
	return revision
}

// Revision returns the number from which a watch sees only what is yet to happen.
func (db *DB) Revision(ctx context.Context) (revision uint64, err error) {
	err = db.view(ctx, func(tx *txn) error {
		revision = db.revisionIn(tx)
		return nil
	})
	return revision, err
}
