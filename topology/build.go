package topology

import (
	"fmt"
	"iter"
	"net/netip"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/wavelength"
)

// maxSuggestions bounds the unknown names for which the nearest is looked up,
// since each look-up reads every name.
const maxSuggestions = 20

// New checks a description and builds its network. The error is a [*SpecError]
// with every mistake. The caller must not change what spec points to afterwards.
func New(spec Spec) (*Topology, error) {
	if spec.Grid.Channels() == 0 {
		spec.Grid = wavelength.DefaultGrid()
	}
	spec.Nodes, spec.Links = slices.Clone(spec.Nodes), slices.Clone(spec.Links)
	b := builder{Topology: &Topology{spec: spec}}
	if b.checkSize() {
		b.addNodes()
		b.addLinks()
		b.addTurns()
		b.addGroups()
		b.checkTransceivers()
	}
	if len(b.problems) > 0 {
		return nil, &SpecError{b.problems}
	}
	b.fillLengths()
	return b.Topology, nil
}

type builder struct {
	*Topology
	problems    []Problem
	at          Problem // the entry being read
	suggestions int
}

func (b *builder) enter(list string, index int) { b.at = Problem{List: list, Index: index} }

func (b *builder) problem(field, format string, args ...any) {
	p := b.at
	p.Field, p.Message = field, fmt.Sprintf(format, args...)
	b.problems = append(b.problems, p)
}

func (b *builder) unknown(field, kind, name string, known iter.Seq[string]) {
	b.suggestions++
	if b.suggestions > maxSuggestions {
		known = slices.Values([]string(nil))
	}
	b.problem(field, "%v", suggest.Unknown(kind, name, known))
}

// checkSize reports whether the lists are small enough to be read.
func (b *builder) checkSize() bool {
	if n := len(b.spec.Nodes); n < 1 || n > MaxNodes {
		b.problem("nodes", "%d nodes is outside 1 to %d", n, MaxNodes)
	}
	if n := len(b.spec.Links); n > MaxLinks {
		b.problem("links", "%d links is more than the limit of %d", n, MaxLinks)
	}
	fits := len(b.problems) == 0
	if rate := b.spec.RateGbps; !(rate >= 0 && rate <= 1e6) {
		b.problem("rate_gbps", "%g is outside 0 to 1000000", rate)
	}
	if margin := b.spec.MarginDB; !(margin >= 0 && margin <= maxDecibels) {
		b.problem("margin_db", "%g is outside 0 to %d", margin, maxDecibels)
	}
	if b.spec.Name != "" {
		b.checkName("name", b.spec.Name)
	}
	return fits
}

func (b *builder) checkName(field, name string) {
	switch {
	case name == "":
		b.problem(field, "a name is required")
	case len(name) > MaxNameBytes:
		b.problem(field, "%.20q… is longer than %d bytes", name, MaxNameBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		b.problem(field, "%q holds a control character or is not UTF-8", name)
	}
}

func (b *builder) checkChannels(field string, set wavelength.Set) {
	if last := b.spec.Grid.Channels() - 1; set.Max() > last {
		b.problem(field, "channel %d is outside 0 to %d", set.Max(), last)
	}
}

// maxDecibels bounds margins and ratios of signal to noise.
const maxDecibels = 100

func (b *builder) checkDecibels(field string, db *float64) {
	if db != nil && !(*db >= -maxDecibels && *db <= maxDecibels) {
		b.problem(field, "%g is outside -%d to %[2]d", *db, maxDecibels)
	}
}

// checkAddress reports whether a is set and can stand in a PCEP message.
func (b *builder) checkAddress(field string, a netip.Addr) bool {
	if a.IsUnspecified() || a.Is4In6() || a.Zone() != "" {
		b.problem(field, "%s is unspecified, IPv4-mapped or has a zone", a)
		return false
	}
	return a.IsValid()
}
