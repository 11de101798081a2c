package ted

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// A storedTopology lets replicas share one topology, and a replacement outlive a restart.
type storedTopology struct {
	Digest string `json:"digest"`
	// FileDigest is that of the last topology that came from a server's own file.
	FileDigest string    `json:"file_digest"`
	Gzip       []byte    `json:"yaml_gzip"`
	Wider      widerGrid `json:"wider,omitzero"`
	// FormerChannelMHz goes with a flexible grid. It is the width of the channels of the last fixed one.
	FormerChannelMHz int64 `json:"former_channel_mhz,omitempty"`

	// idle is the topology with nothing reserved. Every state of it is a clone of this one, and so shares
	// the design of its links and the noise of its modes, which take long to work out.
	idle *rwa.State
}

// A widerGrid remembers that lightpaths made before some time may be wider than
// today's channels, and so keep their neighbours too.
type widerGrid struct {
	MHz   int64     `json:"mhz"`
	Until time.Time `json:"until"`
}

func storeTopology(idle *rwa.State) (*storedTopology, error) {
	t, err := withoutUnusedLines(idle.Topology())
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	digest := sha256.New()
	w, _ := gzip.NewWriterLevel(&packed, 3) // the level is valid
	if err := errors.Join(topofile.Write(io.MultiWriter(w, digest), t), w.Close()); err != nil {
		return nil, err
	}
	return &storedTopology{Digest: hex.EncodeToString(digest.Sum(nil)), Gzip: packed.Bytes(), idle: idle}, nil
}

// withoutUnusedLines leaves out the fibres, amplifiers and ROADMs of a network that has no library to
// model them. They change no answer, and a store that held them could not be read in format 1.
func withoutUnusedLines(t *topology.Topology) (*topology.Topology, error) {
	spec, changed := t.Spec(), false
	if optics.Open(spec.Library) != nil {
		return t, nil
	}
	for i, node := range spec.Nodes {
		changed = changed || optics.Open(node.ROADM) != nil
		spec.Nodes[i].ROADM = optics.Sealed[optics.ROADM]{}
	}
	for i, link := range spec.Links {
		changed = changed || optics.Open(link.Line) != nil || optics.Open(link.LineReverse) != nil
		spec.Links[i].Line, spec.Links[i].LineReverse = optics.Sealed[optics.Line]{}, optics.Sealed[optics.Line]{}
	}
	if !changed {
		return t, nil
	}
	return topology.New(spec)
}

// parse unpacks at most maxBytes, and nothing if the topology is the known one.
func (s *storedTopology) parse(known *storedTopology, maxBytes int64) error {
	if known != nil && known.Digest == s.Digest {
		s.idle = known.idle
		return nil
	}
	r, err := gzip.NewReader(bytes.NewReader(s.Gzip))
	if err != nil {
		return err
	}
	text, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return err
	}
	if int64(len(text)) > maxBytes {
		return fmt.Errorf("it unpacks to more than %d MiB", maxBytes>>20)
	}
	file, err := topofile.Read("the stored topology", text, topofile.Options{})
	if err == nil {
		s.idle = rwa.NewState(file.Topology)
	}
	return err
}

// ReplaceOptions configure [DB.Replace].
type ReplaceOptions struct {
	// Force keeps stranded lightpaths, with whatever channels they still have.
	Force bool
	// FromFile says that this is the file that the server starts with. Any other
	// topology stays through restarts, until that file changes.
	FromFile bool
}

// A StrandedError lists the lightpaths that a new topology does not fit.
type StrandedError struct {
	Lightpaths []*Lightpath
	Reasons    []string // one for each
}

func (e *StrandedError) Error() string {
	const most = 20
	var text strings.Builder
	fmt.Fprintf(&text, "the new topology would strand %d of the lightpaths; remove them, or force it", len(e.Lightpaths))
	for i, l := range e.Lightpaths[:min(len(e.Lightpaths), most)] {
		fmt.Fprintf(&text, "\n  %q: %s", l.ID, e.Reasons[i])
	}
	if len(e.Lightpaths) > most {
		fmt.Fprintf(&text, "\n  and %d more", len(e.Lightpaths)-most)
	}
	return text.String()
}

// Replace changes the topology. If that strands lightpaths the error is a
// [*StrandedError], unless it is forced; then they are returned.
func (db *DB) Replace(ctx context.Context, t *topology.Topology, options ReplaceOptions) ([]*Lightpath, error) {
	stored, err := storeTopology(rwa.NewState(t))
	if err != nil {
		return nil, err
	}
	db.prepareModesInUse(ctx, stored.idle)
	return db.replace(ctx, stored, options, false)
}

func (db *DB) replace(ctx context.Context, stored *storedTopology, options ReplaceOptions, starting bool) ([]*Lightpath, error) {
	var stranded *StrandedError
	// A start that changes nothing needs no write, so that it works on a store that is full.
	if err := db.await(ctx, &operation{final: !starting, run: func(tx *txn) error {
		next, current := *stored, tx.storedTopology()
		next.FileDigest, next.Wider = current.FileDigest, current.Wider
		if options.FromFile {
			next.FileDigest = next.Digest
		}
		stranded = &StrandedError{}
		if current.FileDigest == next.FileDigest && (starting || current.Digest == next.Digest) {
			if current.Digest != next.Digest && db.log != nil {
				db.log.Warn("the topology file is unchanged, so the stored topology that replaced it stays; SIGHUP loads the file")
			}
			return nil
		}
		stranded = tx.putTopology(next)
		if len(stranded.Lightpaths) > 0 && !options.Force {
			return stranded
		}
		return nil
	}}); err != nil {
		return nil, err
	}
	return stranded.Lightpaths, nil
}

// storedTopology returns the zero value if there is no such record.
func (m *model) storedTopology() storedTopology {
	if e := m.entries[topologyKey]; e != nil {
		return *e.Topology
	}
	return storedTopology{}
}

// putTopology replaces the topology, and lists the lightpaths that this strands, if any.
func (tx *txn) putTopology(next storedTopology) *StrandedError {
	old, before := tx.topology, tx.misfits(nil, 0)
	grid, bareMHz := next.idle.Topology().Grid(), tx.lastChannelMHz()
	if grid.Flexible() {
		next.FormerChannelMHz = bareMHz
	} else if channelMHz(grid) < bareMHz && tx.lightpaths > 0 {
		next.Wider = widerGrid{MHz: max(next.Wider.MHz, bareMHz), Until: tx.now.UTC()}
	}
	tx.keepMarks(bareMHz, grid)
	tx.put(record{Topology: &next})

	stranded, reasons := &StrandedError{}, map[string]string{}
	for e, reason := range tx.misfits(old, bareMHz) {
		if before[e] == "" {
			l := e.lightpath()
			stranded.Lightpaths, reasons[l.ID] = append(stranded.Lightpaths, l), reason
		}
	}
	sortByID(stranded.Lightpaths)
	for _, l := range stranded.Lightpaths {
		stranded.Reasons = append(stranded.Reasons, reasons[l.ID])
	}
	return stranded
}

// misfits says of each lightpath that does not fit the topology why not. Given
// the topology before, and the width of its bare channels, it also finds those whose
// names have changed their meaning.
func (m *model) misfits(old *topology.Topology, oldBareMHz int64) map[*entry]string {
	fit, misfits := m.fitting(), map[*entry]string{}
	for _, e := range m.entries {
		l := e.lightpath()
		if l == nil {
			continue
		}
		stored := e.asStored()
		switch err := cmp.Or(fit.problem(l), m.contention(e)); {
		case err != nil:
			misfits[e] = strings.TrimPrefix(err.Error(), ErrStranded.Error()+": ")
		case old == nil:
		case stored.hasWidth(0) && oldBareMHz != m.lastChannelMHz():
			misfits[e] = "the channels have another width"
		default:
			reason := cmp.Or(changedMeaning(old, m.topology, slices.Concat(e.path, e.backup, e.next)), l.lostRate(old, m.topology))
			if reason != "" {
				misfits[e] = reason
			}
		}
	}
	return misfits
}

func changedMeaning(old, t *topology.Topology, path rwa.Path) string {
	// Parallel links without names are named by their order, which an edit may have changed.
	for _, hop := range path {
		link := t.Link(hop.Link)
		from, to := t.Node(link.From).Name, t.Node(link.To).Name
		was := findLink(old, link.Name, from)
		if was == nil || alike(was, link) || !strings.HasPrefix(link.Name, from+"-"+to) && !strings.HasPrefix(link.Name, to+"-"+from) {
			continue
		}
		for _, id := range t.Node(link.From).Out {
			twin := t.Link(id)
			if twinWas := findLink(old, twin.Name, from); twin.To == link.To && alike(was, twin) && (twinWas == nil || !alike(twinWas, twin)) {
				return fmt.Sprintf("link %q seems to be %q now; give parallel links names of their own", link.Name, twin.Name)
			}
		}
	}
	return ""
}

// alike leaves out interface ids, which also go by order unless they are given.
func alike(a, b *topology.Link) bool {
	return a.KM == b.KM && a.TEMetric == b.TEMetric && a.IGPMetric == b.IGPMetric && a.FromAddress == b.FromAddress &&
		a.AdminGroups == b.AdminGroups && slices.Equal(a.SRLGs, b.SRLGs)
}
