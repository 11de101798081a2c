package gnpy

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// A form ties the keys of one mapping to the fields of a struct. It either reads or writes, and
// the same function names the keys for both, so all that is read is written back. See keys.go.
type form struct {
	// In reading:
	draft *draft.Draft
	rules rules
	value *document.Value // nil if the mapping is missing
	fault *string         // of the piece of equipment being read
	asked []string

	// In writing:
	quote         func(string) string
	written       []string
	listsAsBlocks bool // so that each item has a line
}

// rules say how much a reader forgives.
type rules int

const (
	inNetwork rules = iota // of GNPy's: a wrong value is a fault of its element, which may never matter
	inLibrary              // of GNPy's: a wrong value is a mistake in the file
	inOwnFile              // rwad's: so is an unknown key
)

// bounds are the least and the most that a number may be.
type bounds struct{ least, most float64 }

// maxItems bounds every list, but for the elements of a line.
const maxItems = 4096

// read reads a mapping with the keys that fill names.
func read(f draft.Field, rules rules, fill func(*form)) {
	outer := form{draft: f.Draft, rules: rules, fault: new(string)}
	outer.readMapping(f.Key, f.Value, fill)
}

// write returns a mapping as one line of YAML.
func write(quote func(string) string, fill func(*form)) string {
	f := &form{quote: quote}
	fill(f)
	return "{" + strings.Join(f.written, ", ") + "}"
}

func (f *form) reading() bool { return f.draft != nil }

func (f *form) put(key, yaml string) { f.written = append(f.written, key+": "+yaml) }

func (f *form) putList(key string, count int, spell func(i int) string) {
	items := make([]string, count)
	for i := range items {
		items[i] = spell(i)
	}
	if f.listsAsBlocks {
		f.written = append(f.written, key+":")
		for _, item := range items {
			f.written = append(f.written, "  - "+item)
		}
		return
	}
	f.put(key, "["+strings.Join(items, ", ")+"]")
}

func spellNumber(n float64) string { return strconv.FormatFloat(n, 'g', -1, 64) }

// get returns the value of a key, or nil if it is missing or null.
func (f *form) get(key string) *document.Value {
	if f.rules == inOwnFile && !slices.Contains(f.asked, key) {
		f.asked = append(f.asked, key)
	}
	if field := yangLeaf(f.draft.Field(key, f.value.Get(key))); field.Given() {
		return field.Value
	}
	return nil
}

// wrong notes a value that cannot be used.
func (f *form) wrong(key string, v *document.Value, format string, args ...any) {
	message := key + ": " + fmt.Sprintf(format, args...)
	if f.rules == inNetwork {
		*f.fault = cmp.Or(*f.fault, message)
	} else {
		f.draft.Mistake(v.Line(), "%s", message)
	}
}

// is reports whether there is a value, and of a kind.
func (f *form) is(key string, v *document.Value, kind document.Kind) bool {
	if v != nil && v.Kind != kind {
		f.wrong(key, v, "expected %s, found %s", kind, v.Kind)
	}
	return v != nil && v.Kind == kind
}

// faults ties the fault of a piece of equipment. It comes before the other keys, which may add one.
func (f *form) faults(fault *string) {
	f.fault = fault
	f.ownText("fault", fault)
}

// ownText ties a key that GNPy's files do not have.
func (f *form) ownText(key string, text *string) {
	if !f.reading() || f.rules == inOwnFile {
		f.text(key, text)
	}
}

// notModelled makes it a fault to give any of the keys. An empty list or mapping says nothing.
func (f *form) notModelled(keys ...string) {
	for i := 0; f.reading() && i < len(keys); i++ {
		if v := f.get(keys[i]); v != nil && (v.Kind == document.Scalar || len(v.Items) > 0) {
			*f.fault = cmp.Or(*f.fault, keys[i]+" is not modelled")
		}
	}
}

// needs makes it a mistake to leave out any of the keys.
func (f *form) needs(keys ...string) {
	for i := 0; f.reading() && f.value != nil && i < len(keys); i++ {
		if f.get(keys[i]) == nil {
			f.wrong(keys[i], f.value, "it is missing")
		}
	}
}

func (f *form) text(key string, text *string) {
	if !f.reading() {
		if *text != "" {
			f.put(key, f.quote(*text))
		}
	} else if v := f.get(key); f.is(key, v, document.Scalar) {
		*text = strings.Clone(v.Text)
	}
}

func (f *form) flag(key string, flag **bool) {
	if !f.reading() {
		if *flag != nil {
			f.put(key, strconv.FormatBool(**flag))
		}
		return
	}
	v := f.get(key)
	if !f.is(key, v, document.Scalar) {
		return
	}
	set, err := strconv.ParseBool(v.Text)
	if err != nil {
		f.wrong(key, v, "%.64q is not true or false", v.Text)
	}
	*flag = &set
}

func (f *form) number(key string, number **float64, b bounds) {
	if f.reading() {
		*number = cmp.Or(f.parse(key, f.get(key), b), *number)
	} else if *number != nil {
		f.put(key, spellNumber(**number))
	}
}

// neededNumber ties a number that must be given.
func (f *form) neededNumber(key string, number *float64, b bounds) {
	given := number
	f.needs(key)
	f.number(key, &given, b)
	if f.reading() {
		*number = *given
	}
}

// parse returns nil if the value is missing or wrong.
func (f *form) parse(key string, v *document.Value, b bounds) *float64 {
	if !f.is(key, v, document.Scalar) {
		return nil
	}
	n, err := textfile.Number(v.Text)
	switch {
	case err != nil:
		f.wrong(key, v, "%v", err)
	case n < b.least || n > b.most:
		f.wrong(key, v, "%g is outside %g to %g", n, b.least, b.most)
	default:
		return &n
	}
	return nil
}

// items returns the items of a list, and whether there is one.
func (f *form) items(key string, most int) ([]document.Value, bool) {
	v := f.get(key)
	if !f.is(key, v, document.List) {
		return nil, false
	}
	if len(v.Items) > most {
		f.wrong(key, v, "more than the limit of %d items", most)
		return nil, false
	}
	return v.Items, true
}

// names ties a list of names. An empty one is not the same as none.
func (f *form) names(key string, names *[]string) {
	if !f.reading() {
		if *names != nil {
			f.putList(key, len(*names), func(i int) string { return f.quote((*names)[i]) })
		}
		return
	}
	items, given := f.items(key, maxTypes)
	if given {
		*names = []string{}
	}
	for i := range items {
		if f.is(key, &items[i], document.Scalar) {
			*names = append(*names, strings.Clone(items[i].Text))
		}
	}
}

// numbers ties a list of numbers. As YANG data, coefficients are mappings that give their order.
func (f *form) numbers(key string, numbers *[]float64, b bounds, most int) {
	if !f.reading() {
		if *numbers != nil {
			f.putList(key, len(*numbers), func(i int) string { return spellNumber((*numbers)[i]) })
		}
		return
	}
	items, given := f.items(key, most)
	if !given {
		return
	}
	type term struct{ order, value float64 }
	terms := make([]term, len(items))
	for i := range items {
		v := &items[i]
		if order := v.Get("coef_order"); order != nil {
			terms[i].order = draft.ValueOr(f.parse("coef_order", order, bounds{most: maxItems}), 0)
			v = cmp.Or(v.Get("nf_coef"), v)
		}
		terms[i].value = draft.ValueOr(f.parse(key, v, b), 0)
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.order, b.order) })
	*numbers = make([]float64, len(terms))
	for i := range terms {
		(*numbers)[i] = terms[i].value
	}
}

// mapping ties the keys of a mapping within this one, which is left out if it would be empty.
func (f *form) mapping(key string, fill func(*form)) {
	if f.reading() {
		f.readMapping(key, f.get(key), fill)
	} else if yaml := write(f.quote, fill); yaml != "{}" {
		f.put(key, yaml)
	}
}

func (f *form) readMapping(key string, v *document.Value, fill func(*form)) {
	if !f.is(key, v, document.Mapping) {
		v = nil
	}
	inner := &form{draft: f.draft, rules: f.rules, value: v, fault: f.fault}
	fill(inner)
	if f.rules == inOwnFile {
		f.draft.Field(key, v).Only(inner.asked...)
	}
}

// list ties a list of mappings. An empty one is the same as none.
func list[T any](f *form, key string, values *[]T, most int, fill func(*form, *T)) {
	if !f.reading() {
		if len(*values) > 0 {
			f.putList(key, len(*values), func(i int) string { return write(f.quote, func(f *form) { fill(f, &(*values)[i]) }) })
		}
		return
	}
	items, _ := f.items(key, most)
	for i := range items {
		var value T
		f.readMapping(key, &items[i], func(f *form) { fill(f, &value) })
		*values = append(*values, value)
	}
}
