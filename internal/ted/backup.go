package ted

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// ErrBadImport is wrapped by the error for an import that is malformed, or does not fit what is there.
var ErrBadImport = errors.New("cannot import")

const (
	exportVersion = 1
	// importBytes is about the size of one commit of an import.
	importBytes = 256 << 10
)

type export struct {
	Version int        `json:"rwad_state"`
	Records []exported `json:"records"`
}

type exported struct {
	record
	// Stranded marks a lightpath that did not fit its topology, and so need not fit the next.
	Stranded bool `json:"stranded,omitempty"`
}

// Export writes everything as of one moment, as JSON, but for the topology and
// the timers of PCEP.
func (db *DB) Export(ctx context.Context, w io.Writer) error {
	var entries []entry
	var t *topology.Topology
	if err := db.update(ctx, func(tx *txn) error {
		entries, t = entries[:0], tx.topology
		for _, e := range tx.entries {
			if e.Offer == nil && e.Lease == nil && e.Topology == nil {
				entries = append(entries, entry{record: e.record, key: e.key})
			}
		}
		return nil
	}); err != nil {
		return err
	}
	idle := rwa.NewState(t)
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })

	out := bufio.NewWriterSize(w, 64<<10)
	fmt.Fprintf(out, `{"rwad_state": %d, "records": [`, exportVersion)
	for i, e := range entries {
		line, err := json.Marshal(exported{e.record, e.Lightpath != nil && e.Lightpath.Problem(idle) != nil})
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "%s\n%s", ","[:min(i, 1)], line); err != nil {
			return err
		}
	}
	fmt.Fprint(out, "\n]}\n")
	return out.Flush()
}

// Import adds what Export wrote, and returns the number of records that were
// new. It first checks all of them, and changes nothing if one does not fit.
// A large import takes several commits; if it is cut short, repeat it.
func (db *DB) Import(ctx context.Context, r io.Reader) (added int, err error) {
	records, err := readExport(r)
	if err != nil {
		return 0, err
	}
	errRehearsed := errors.New("rehearsed")
	if err := db.update(ctx, func(tx *txn) error {
		for i := range records {
			if err := tx.adopt(&records[i]); err != nil {
				return fmt.Errorf("%w record %d, %v: %w", ErrBadImport, i+1, &records[i].record, err)
			}
		}
		return errRehearsed
	}); !errors.Is(err, errRehearsed) {
		return 0, err
	}
	for len(records) > 0 {
		var taken, changed int
		if err := db.update(ctx, func(tx *txn) error {
			before, size := len(tx.changes), tx.bytes
			for taken = 0; taken < len(records) && taken < maxBatch && tx.bytes-size < importBytes; taken++ {
				if err := errors.Join(tx.adopt(&records[taken]), tx.encode()); err != nil {
					return fmt.Errorf("%w %v: %w", ErrBadImport, &records[taken].record, err)
				}
			}
			changed = len(slices.DeleteFunc(slices.Clone(tx.changes[before:]), func(c change) bool { return c.after.Lease != nil }))
			return nil
		}); err != nil {
			return added, err
		}
		added, records = added+changed, records[taken:]
	}
	return added, nil
}

func readExport(r io.Reader) ([]exported, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	// What Export wrote is taken as it is, since decoding would compose the accents in ids.
	text := string(data)
	if !strings.HasPrefix(text, `{"`) || !utf8.ValidString(text) {
		if text, _, err = textfile.Decode(data); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrBadImport, err)
		}
	}
	var file export
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&file)
	if _, end := decoder.Token(); err == nil && !errors.Is(end, io.EOF) {
		err = errors.New("there is more after the end")
	}
	switch {
	case file.Version > exportVersion:
		return nil, fmt.Errorf("%w: version %d is from a later release", ErrBadImport, file.Version)
	case err != nil:
		if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d: %w", 1+strings.Count(text[:min(int(bad.Offset), len(text))], "\n"), err)
		}
		return nil, fmt.Errorf("%w: %w", ErrBadImport, err)
	case file.Version != exportVersion:
		return nil, fmt.Errorf(`%w: this is not an export, which has "rwad_state": %d`, ErrBadImport, exportVersion)
	}
	return file.Records, nil
}

// adopt puts an imported record, unless it is there already.
func (tx *txn) adopt(r *exported) error {
	if !r.valid() || r.Topology != nil || r.Offer != nil || r.Lease != nil {
		return errors.New("a record must be one lightpath, report, down or used")
	}
	if len(r.key()) > 1024 {
		return errors.New("its names are too long")
	}
	old := tx.entries[r.key()]
	switch {
	case r.Used != nil:
		if len(r.Used.MHz) == 0 {
			return errors.New("it lists no channels")
		}
		tx.mark(r.Used.Element, r.Used.MHz, true)
	case old != nil && r.Lightpath != nil && !sameJSON(old.Lightpath, r.Lightpath):
		return ErrIDInUse
	case old != nil:
	case r.Lightpath != nil:
		return tx.adoptLightpath(r)
	case r.Report != nil:
		if tx.put(r.record); tx.entries[leaseKey(r.Report.Peer)] == nil {
			tx.put(record{Lease: &lease{r.Report.Peer, tx.now.Add(importedTimeout), importedTimeout}})
		}
	default:
		tx.put(r.record)
	}
	return nil
}

// importedTimeout is how long the nodes of imported reports have to connect.
const importedTimeout = 10 * time.Minute

func sameJSON(a, b *Lightpath) bool {
	x, errX := json.Marshal(a)
	y, errY := json.Marshal(b)
	return errX == nil && errY == nil && bytes.Equal(x, y)
}

func (tx *txn) adoptLightpath(r *exported) error {
	l := r.Lightpath
	if err := (&Reservation{ID: l.ID, Labels: l.Labels, Hold: l.Hold, Request: l.Request}).validate(); err != nil {
		return err
	}
	if l.ID == "" || len(l.Route) == 0 {
		return errors.New("it needs an id and a route")
	}
	if err := l.checkSecond(); err != nil {
		return err
	}
	if err := l.Problem(tx.idle()); err != nil && !r.Stranded {
		return err
	}
	tx.put(r.record)
	e := tx.entries[r.key()]
	seen := map[rwa.Slot]bool{}
	for slot := range tx.slots(slices.Concat(e.path, e.second)) {
		if seen[slot] {
			return fmt.Errorf("it has channel %d of %v twice", slot.Channel, fibre(tx.topology, slot.Link))
		}
		seen[slot] = true
		for other := range tx.claimants(slot) {
			if other != e && other.Lightpath != nil {
				return fmt.Errorf("%v has channel %d of %v", other, slot.Channel, fibre(tx.topology, slot.Link))
			}
		}
	}
	for _, path := range e.paths() {
		for id := range tx.conversionsOf(path) {
			if node := tx.topology.Node(id); tx.state.ConvertersInUse(id) > node.Converters && !r.Stranded {
				return fmt.Errorf("node %q has no converter left for it", node.Name)
			}
		}
	}
	return nil
}
