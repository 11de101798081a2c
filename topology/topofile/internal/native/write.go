package native

import (
	"bufio"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/gnpy"
	"github.com/rwad/rwad/wavelength"
)

// Write writes a network in rwad's YAML, and loses nothing.
func Write(w io.Writer, t *topology.Topology) error {
	spec, out := t.Spec(), bufio.NewWriter(w)
	fmt.Fprintf(out, "version: %d\n", version)
	if spec.Name != "" {
		fmt.Fprintf(out, "name: %s\n", quote(spec.Name))
	}
	fmt.Fprintf(out, "grid: %s\n", gridFlow(spec.Grid, spec.RateGbps))
	if len(spec.Transceivers) > 0 {
		fmt.Fprintln(out, "transceivers:")
	}
	for _, transceiver := range spec.Transceivers {
		writeTransceiver(out, transceiver)
	}
	if spec.MarginDB != 0 {
		fmt.Fprintf(out, "margin_db: %s\n", document.NumberText(spec.MarginDB))
	}
	if library := optics.Open(spec.Library); library != nil {
		fmt.Fprintf(out, "library:\n  %s\n", strings.Join(gnpy.WriteLibrary(library, quote), "\n  "))
	}
	fmt.Fprintln(out, "nodes:")
	for i := range spec.Nodes {
		fmt.Fprintf(out, "  - %s\n", nodeFlow(&spec.Nodes[i]))
	}
	if len(spec.Links) > 0 {
		fmt.Fprintln(out, "links:")
	}
	for i := range spec.Links {
		fmt.Fprintf(out, "  - %s\n", linkFlow(&spec.Links[i]))
	}
	return out.Flush()
}

func gridFlow(grid wavelength.Grid, rateGbps float64) (f flow) {
	if flex := grid.Flex(); grid.Flexible() {
		f.number("slice_ghz", &flex.SliceGHz)
		f.number("low_thz", &flex.LowTHz)
		putWhole(&f, "slices", &flex.Slices)
		f.number("guard_ghz", &flex.GuardGHz)
		f.number("centre_ghz", &flex.CentreGHz)
	} else {
		f.number("spacing_ghz", new(grid.SpacingGHz()))
		f.number("first_thz", new(grid.THz(0)))
		putWhole(&f, "channels", new(grid.Channels()))
	}
	if rateGbps != 0 {
		f.number("rate_gbps", &rateGbps)
	}
	return f
}

func writeTransceiver(out io.Writer, transceiver topology.Transceiver) {
	var f flow
	f.put("name", quote(transceiver.Name))
	putList(&f, "aliases", transceiver.Aliases, quote)
	if transceiver.HighTHz != 0 {
		f.number("low_thz", &transceiver.LowTHz)
		f.number("high_thz", &transceiver.HighTHz)
	}
	fmt.Fprintf(out, "  - %s\n    modes:\n", strings.Join(f, "\n    "))
	for _, mode := range transceiver.Modes {
		fmt.Fprintf(out, "      - %s\n", modeFlow(mode))
	}
}

func modeFlow(mode topology.Mode) (f flow) {
	f.put("name", quote(mode.Name))
	putList(&f, "aliases", mode.Aliases, quote)
	f.number("gbps", &mode.Gbps)
	f.number("ghz", &mode.GHz)
	if mode.ReachKM != 0 {
		f.number("reach_km", &mode.ReachKM)
	}
	f.number("min_gsnr_db", mode.MinGSNRdB)
	putSealed(&f, "carrier", mode.Carrier, gnpy.WriteCarrier)
	return f
}

func nodeFlow(node *topology.NodeSpec) (f flow) {
	f.put("name", quote(node.Name))
	putList(&f, "aliases", node.Aliases, quote)
	f.address("router_id", node.RouterID)
	f.address("router_id_v6", node.RouterIDv6)
	if p := node.Position; p != nil {
		f.number("lat", &p.Lat)
		f.number("lon", &p.Lon)
	}
	if c := node.Converters; c != nil {
		var pool flow
		putWhole(&pool, "count", c.Count)
		putWhole(&pool, "range", c.Range)
		f.put("converters", pool.String())
	}
	if node.Regenerators != 0 {
		f.put("regenerators", refit.PoolText(node.Regenerators))
	}
	if node.Tuning != nil {
		f.put("tuning", channelList(*node.Tuning))
	}
	putList(&f, "banned_turns", node.BannedTurns, func(turn topology.Turn) string {
		return fmt.Sprintf("{from: %s, to: %s}", quote(turn.From), quote(turn.To))
	})
	putSealed(&f, "roadm", node.ROADM, gnpy.WriteROADM)
	f.flag("down", node.Down)
	putList(&f, "add_drop", node.AddDrop, func(group topology.GroupSpec) string { return groupFlow(&group).String() })
	return f
}

func groupFlow(group *topology.GroupSpec) (f flow) {
	f.put("name", quote(group.Name))
	putList(&f, "aliases", group.Aliases, quote)
	f.flag("contentionless", group.Contentionless)
	putList(&f, "links", group.Links, quote)
	f.channels("occupied", group.Occupied)
	f.flag("down", group.Down)
	return f
}

func linkFlow(link *topology.LinkSpec) (f flow) {
	f.put("name", quote(link.Name))
	f.put("from", quote(link.From))
	f.put("to", quote(link.To))
	f.flag("one_way", link.OneWay)
	f.flag("down", link.Down)
	f.number("km", link.KM)
	f.number("km_reverse", link.KMReverse)
	f.number("latency_us", link.LatencyUS)
	f.number("gsnr_db", link.GSNRdB)
	f.number("gsnr_db_reverse", link.GSNRdBReverse)
	putWhole(&f, "te_metric", link.TEMetric)
	putWhole(&f, "igp_metric", link.IGPMetric)
	putWhole(&f, "from_interface", &link.FromInterface)
	putWhole(&f, "to_interface", &link.ToInterface)
	f.address("from_address", link.FromAddress)
	f.address("to_address", link.ToAddress)
	putList(&f, "srlgs", link.SRLGs, func(srlg uint32) string { return fmt.Sprint(srlg) })
	if link.AdminGroups != 0 {
		f.put("admin_groups", fmt.Sprintf("%#x", link.AdminGroups))
	}
	f.channels("barred", link.Barred)
	f.channels("occupied", link.Occupied)
	f.channels("occupied_reverse", link.OccupiedReverse)
	putSealed(&f, "line", link.Line, gnpy.WriteLine)
	putSealed(&f, "line_reverse", link.LineReverse, gnpy.WriteLine)
	return f
}

// A flow is a YAML mapping on one line. Its methods leave out what is not set.
type flow []string

func (f flow) String() string { return "{" + strings.Join(f, ", ") + "}" }

func (f *flow) put(key, yaml string) { *f = append(*f, key+": "+yaml) }

func (f *flow) flag(key string, set bool) {
	if set {
		f.put(key, "true")
	}
}

func (f *flow) number(key string, n *float64) {
	if n != nil {
		f.put(key, document.NumberText(*n))
	}
}

func (f *flow) address(key string, a netip.Addr) {
	switch {
	case a.Is4():
		f.put(key, a.String())
	case a.Is6():
		f.put(key, strconv.Quote(a.String()))
	}
}

func (f *flow) channels(key string, set wavelength.Set) {
	if !set.Empty() {
		f.put(key, channelList(set))
	}
}

func putWhole[T int | uint32](f *flow, key string, n *T) {
	if n != nil {
		f.put(key, fmt.Sprint(*n))
	}
}

func putSealed[T any](f *flow, key string, sealed optics.Sealed[T], spell func(*T, func(string) string) string) {
	if value := optics.Open(sealed); value != nil {
		f.put(key, spell(value, quote))
	}
}

func putList[T any](f *flow, key string, items []T, spell func(T) string) {
	if len(items) == 0 {
		return
	}
	spelt := make([]string, len(items))
	for i, item := range items {
		spelt[i] = spell(item)
	}
	f.put(key, "["+strings.Join(spelt, ", ")+"]")
}

func channelList(set wavelength.Set) string {
	return "[" + strings.ReplaceAll(set.String(), ",", ", ") + "]"
}

var (
	plainName = regexp.MustCompile(`^\pL([\pL\d_. -]*[\pL\d_])?$`)
	yamlWord  = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null)$`)
)

// quote spells a name so that every YAML reader takes it for text.
func quote(name string) string {
	if !norm.NFC.IsNormalString(strconv.Quote(name)) {
		return strconv.QuoteToASCII(name) // or reading would compose its accents
	}
	if plainName.MatchString(name) && !yamlWord.MatchString(name) {
		return name
	}
	return strconv.Quote(name) // Go's escapes are all YAML's too
}
