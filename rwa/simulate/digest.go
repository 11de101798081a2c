package simulate

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// digest tells studies apart. Of a caller's own policy it sees only the type.
//
// Shards keep it, so a study's digest must stay as it is when a struct gains a field. The
// first part therefore names its fields, and each later one is left out where it does not apply.
func (p *plan) digest() string {
	h := sha256.New()
	add := func(values ...any) { _, _ = fmt.Fprintln(h, values...) } // a hash takes every write
	t, spec := p.Topology, p.Topology.Spec()
	add(t.Grid(), t.RateGbps(), records(t.Links(), plainLink))
	for i, node := range t.Nodes() {
		add(node.Name, node.Converters, node.ConverterRange, node.Tuning, spec.Nodes[i].BannedTurns)
	}
	for _, a := range p.Algorithms {
		standard, _ := a.Policy.(rwa.StandardPolicy)
		add(a.Name, a.Search, standard, fmt.Sprintf("%T", a.Policy))
	}
	add(plainTraffic(&p.Traffic), p.Bidirectional, p.Metric, p.Protection, p.publicPoints(), p.Arrivals, p.Replications, p.Seed, p.ByPair)

	if t.Grid().Flexible() {
		add("flexible", t.Grid().Flex())
	}
	if p.largest.size() > 0 {
		add("sizes", p.Traffic.Gbps, p.Traffic.GHz, records(p.Traffic.Trace, func(a *Arrival) string { return record(a.Gbps, a.GHz) }))
	}
	if len(spec.Transceivers) > 0 || optics.Open(spec.Library) != nil {
		describe(h, p.Transceiver, p.TransceiverMode, spec.Transceivers, spec.MarginDB, spec.Library)
		for _, node := range spec.Nodes {
			describe(h, node.Regenerators, node.ROADM)
		}
		for _, link := range spec.Links {
			describe(h, link.GSNRdB, link.GSNRdBReverse, link.Line, link.LineReverse)
		}
	}
	for i, node := range spec.Nodes {
		if node.Down || len(node.AddDrop) > 0 {
			describe(h, "node", i, node.Down, node.AddDrop)
		}
	}
	for _, link := range t.Links() {
		if link.Down {
			add("down", link.ID)
		}
		if p.Metric == rwa.MetricLatency {
			add("latency", link.LatencyUS)
		}
	}
	return hex.EncodeToString(h.Sum(nil)[:16])
}

func plainLink(l *topology.Link) string {
	return record(l.ID, l.From, l.To, l.Reverse, l.Name, l.KM, l.HasKM, l.TEMetric, l.IGPMetric,
		l.FromInterface, l.ToInterface, l.FromAddress, l.ToAddress, l.SRLGs, l.AdminGroups, l.Barred, l.Occupied)
}

func plainTraffic(t *Traffic) string {
	trace := records(t.Trace, func(a *Arrival) string { return record(a.Time, a.Holding, a.From, a.To) })
	return record(t.Holding, t.Shape, t.Matrix, t.Gravity, trace, t.Incremental)
}

// record prints some fields as package fmt does a struct.
func record(fields ...any) string {
	return "{" + strings.TrimSuffix(fmt.Sprintln(fields...), "\n") + "}"
}

func records[T any](list []T, format func(*T) string) []string {
	texts := make([]string, len(list))
	for i := range list {
		texts[i] = format(&list[i])
	}
	return texts
}

// describe writes all that some values hold, and nothing of where it lies in memory.
func describe(w io.Writer, values ...any) {
	_, _ = fmt.Fprintln(w, contents(reflect.ValueOf(values))) // a hash takes every write
}

// contents follows pointers and sorts maps. It leaves out the fields of a struct that are zero.
func contents(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.Pointer, reflect.Interface:
		return contents(v.Elem())
	case reflect.String:
		return fmt.Sprintf("%q", v.String())
	case reflect.Struct:
		for field, value := range v.Fields() {
			if !value.IsZero() {
				parts = append(parts, field.Name+":"+contents(value))
			}
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			parts = append(parts, contents(v.Index(i)))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			parts = append(parts, contents(key)+":"+contents(value))
		}
		slices.Sort(parts)
	default:
		return fmt.Sprint(v)
	}
	return "{" + strings.Join(parts, " ") + "}"
}
