package ted

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Sizes of a [Page].
const (
	DefaultPage = 1000
	MaxPage     = 10_000
)

// A Filter selects lightpaths. Every field that is set must match.
type Filter struct {
	Link, Node string
	Labels     map[string]string
	Reported   bool      // those that nodes have reported count too
	Condition  Condition // of any one of its paths

	After string // only ids after this one
	Limit int    // 0 means DefaultPage; more than MaxPage means that
}

// A Page lists lightpaths in order of id.
type Page struct {
	Lightpaths []*Lightpath
	More       bool
	Revision   uint64 // from which to watch
}

// Get returns a lightpath, reserved or reported.
func (db *DB) Get(ctx context.Context, id string) (l *Lightpath, err error) {
	key := lightpathKey(id)
	if rest, ok := strings.CutPrefix(id, reportedPrefix); ok {
		key = "report/" + rest
	}
	if err := db.view(ctx, func(tx *txn) error {
		e := tx.entries[key]
		if e == nil {
			return fmt.Errorf("%.200q: %w", id, ErrNotFound)
		}
		l = e.lightpath()
		return nil
	}); err != nil {
		return nil, err
	}
	return l, nil
}

// List returns the first lightpaths that pass a filter.
func (db *DB) List(ctx context.Context, f Filter) (page Page, err error) {
	limit := min(cmp.Or(max(f.Limit, 0), DefaultPage), MaxPage)
	// A condition takes long to judge, so the writer only gathers those that pass the rest.
	var candidates []*Lightpath
	var state *rwa.State
	if err := db.view(ctx, func(tx *txn) error {
		var on []map[*entry]bool // what crosses the node, and the link
		for _, e := range []Element{{Node: f.Node}, {Link: f.Link}} {
			if e == (Element{}) {
				continue
			}
			links, err := e.links(tx.topology)
			if err != nil {
				return err
			}
			on = append(on, tx.entriesOn(links, nil))
		}
		page, candidates = Page{Revision: db.revisionIn(tx)}, nil
		if f.Condition != 0 {
			state = tx.state.Clone()
		}
		tx.byID.Ascend(f.After, func(id string, e *entry) bool {
			if id == f.After || slices.ContainsFunc(on, func(entries map[*entry]bool) bool { return !entries[e] }) {
				return true
			}
			if (e.Report == nil || f.Reported) && hasLabels(e.lightpath(), f.Labels) {
				candidates = append(candidates, e.lightpath())
			}
			return f.Condition != 0 || len(candidates) <= limit
		})
		return nil
	}); err != nil {
		return Page{}, err
	}
	for _, l := range candidates {
		if err := ctx.Err(); err != nil {
			return Page{}, err
		}
		if f.Condition != 0 && !l.conditions(state)[f.Condition] {
			continue
		}
		if len(page.Lightpaths) == limit {
			page.More = true
			break
		}
		page.Lightpaths = append(page.Lightpaths, l)
	}
	return page, nil
}

func sortByID(lightpaths []*Lightpath) {
	slices.SortFunc(lightpaths, func(a, b *Lightpath) int { return strings.Compare(a.ID, b.ID) })
}

func hasLabels(l *Lightpath, labels map[string]string) bool {
	for key, want := range labels {
		if value, ok := l.Labels[key]; !ok || value != want {
			return false
		}
	}
	return true
}

// entriesOn returns the entries that claim a channel of some links: any, or one that passes a test.
func (m *model) entriesOn(links []topology.LinkID, test func(channel int) bool) map[*entry]bool {
	on := map[*entry]bool{}
	for _, link := range links {
		for _, c := range m.claims[link] {
			if test == nil || test(c.channel) {
				on[c.by] = true
			}
		}
	}
	return on
}

func lightpathsAmong(entries map[*entry]bool) []*Lightpath {
	var lightpaths []*Lightpath
	for e := range entries {
		if l := e.lightpath(); l != nil {
			lightpaths = append(lightpaths, l)
		}
	}
	sortByID(lightpaths)
	return lightpaths
}
