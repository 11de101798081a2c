package linktable

import (
	"cmp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// plainSpelling takes away what nobody means to tell names apart by: the kind
// and number of spaces, and the ".0" that a program gives a whole number.
func plainSpelling(name string) string {
	if whole, fraction, _ := strings.Cut(name, "."); draft.IsDigits(whole) && fraction == "0" {
		return whole
	}
	return strings.Join(strings.Fields(name), " ")
}

// looseSpelling also takes away case, accents, leading zeros and the kind of gap between words.
func looseSpelling(name string) string {
	return strings.TrimLeft(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r == '_' || unicode.Is(unicode.Pd, r):
			return ' '
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(plainSpelling(name))), "0")
}

// reconcileSpellings makes one node of names with the same plain spelling, and points out
// those with the same loose one. Two names that a link joins are meant to differ.
func reconcileSpellings(d *draft.Draft) {
	linked := map[draft.Ends]bool{}
	for i := range d.Spec.Links {
		linked[draft.EndsOf(&d.Spec.Links[i])] = true
	}
	firstPlain, firstLoose, renamed := map[string]string{}, map[string]string{}, map[string]string{}
	var merged, alike []string
	for _, m := range firstMentions(d.Spec.Links) {
		isLike := func(firsts map[string]string, spelling string) (string, bool) {
			first, seen := firsts[spelling]
			if !seen {
				firsts[spelling] = m.name
			}
			e := draft.Ends{From: first, To: m.name}
			return first, seen && !linked[e] && !linked[e.Opposite()]
		}
		if first, ok := isLike(firstPlain, plainSpelling(m.name)); ok {
			renamed[m.name], merged = first, append(merged, first)
		} else if first, ok := isLike(firstLoose, looseSpelling(m.name)); ok {
			alike = append(alike, first+" / "+m.name)
		}
	}
	for i := range d.Spec.Links {
		link := &d.Spec.Links[i]
		link.From, link.To = cmp.Or(renamed[link.From], link.From), cmp.Or(renamed[link.To], link.To)
	}
	d.WarnOf(merged, `names that differ only in their spaces or a final ".0" were taken as one node:`)
	d.WarnOf(alike, "names that are nearly the same were kept as two nodes; if they are one site, spell it one way:")
}
