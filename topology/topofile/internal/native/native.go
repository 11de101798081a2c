// Package native reads and writes rwad's own format. It is strict: an unknown key is a
// mistake, and no link is paired, measured or dropped.
package native

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/gnpy"
)

// version is the latest version of rwad's own format.
const version = 1

// readRoot returns the mapping that a file is, if it is of a known version, and notes the keys that are
// not among the known. The main keys are those by which such a file is told from another program's.
func readRoot(d *draft.Draft, src *document.Source, main, known []string) (f draft.Field, ok bool) {
	root, failure := src.JSON, src.NotJSON
	switch {
	case root != nil:
	case !src.IsBrokenJSON():
		root, failure = document.ParseYAML(src.Text)
	case strings.HasPrefix(strings.TrimSpace(src.Text), "#"):
		// Under YAML's own kind of comment, it may be YAML with quoted keys.
		if asYAML, notYAML := document.ParseYAML(src.Text); notYAML == nil {
			root, failure = asYAML, nil
		}
	}
	if failure != nil {
		d.GiveUpOn(failure)
		return f, false
	}
	if root.Kind != document.Mapping {
		d.GiveUpOnFormat()
		return f, false
	}
	if keys := keysOf(root); isForeign(keys, main, known) && !isLaterVersion(root) {
		syntax := "YAML"
		if src.IsJSON() {
			syntax = "JSON"
		}
		d.GiveUp(0, "this %s, with the keys %.400s, is %s", syntax, suggest.List(keys), d.UnknownFormat)
		return f, false
	}
	d.Root = *root
	f = d.Field("the file", root)
	if v := draft.ValueOr(f.Get("version").Count(1, math.MaxInt32), version); v > version {
		d.GiveUp(root.Get("version").Line(), "version: %d needs a later rwad; this one reads version %d", v, version)
		return f, false
	}
	f.Only(known...)
	return f, true
}

func keysOf(mapping *document.Value) (keys []string) {
	for key := range mapping.Pairs {
		keys = append(keys, key.Text)
	}
	return keys
}

// isForeign reports whether some keys are unknown, and none is a main one, even mistyped.
func isForeign(keys, main, known []string) bool {
	const mostCompared = 100
	isMain := func(key string) bool { return slices.Contains(main, key) }
	isNearMain := func(key string) bool { return suggest.Nearest(key, slices.Values(main)) != "" }
	isUnknown := func(key string) bool { return !slices.Contains(known, key) }
	return slices.ContainsFunc(keys, isUnknown) && !slices.ContainsFunc(keys, isMain) &&
		!slices.ContainsFunc(keys[:min(len(keys), mostCompared)], isNearMain)
}

// isLaterVersion reports whether a file may be one of ours, with keys that are yet to come.
func isLaterVersion(root *document.Value) bool {
	given := root.Get("version")
	if given == nil {
		return false
	}
	n, err := strconv.Atoi(given.Text)
	return err == nil && n > version
}

// Read reads rwad's own format, in YAML or JSON.
func Read(d *draft.Draft, src *document.Source) {
	keys := []string{"version", "name", "grid", "rate_gbps", "transceivers", "margin_db", "library", "nodes", "links"}
	f, ok := readRoot(d, src, []string{"nodes", "links"}, keys)
	if !ok {
		return
	}
	d.Spec.Name = f.Get("name").Text()
	d.Spec.Grid = readGrid(f.Get("grid"))
	d.Spec.RateGbps = readRate(f)
	readTransceivers(f.Get("transceivers"))
	d.Spec.MarginDB = draft.ValueOr(f.Get("margin_db").Number(), 0)
	d.Spec.Library = gnpy.ReadOwnLibrary(f.Get("library"))
	for entry := range f.Get("nodes").Items {
		if isName := entry.Value.Kind == document.Scalar; isName || entry.Only(nodeKeys...) || !entry.Given() {
			d.Spec.Nodes, d.NodeAt = append(d.Spec.Nodes, readNode(entry)), append(d.NodeAt, *entry.Value)
		}
		if len(d.Spec.Nodes) > topology.MaxNodes {
			d.GiveUp(entry.Value.Line(), "more than the limit of %d nodes", topology.MaxNodes)
			return
		}
	}
	for entry := range f.Get("links").Items {
		if entry.Only(ownLinkKeys...) || !entry.Given() {
			d.Spec.Links, d.LinkAt = append(d.Spec.Links, readOwnLink(entry)), append(d.LinkAt, *entry.Value)
		}
		if len(d.Spec.Links) > topology.MaxLinks {
			d.GiveUp(entry.Value.Line(), "more than the limit of %d links", topology.MaxLinks)
			return
		}
	}
}

// readRate finds rate_gbps in the grid or beside it.
func readRate(root draft.Field) float64 {
	rate, beside := root.Get("grid").Get("rate_gbps"), root.Get("rate_gbps")
	if rate.Given() && beside.Given() {
		beside.Refuse("it is also given in grid")
	}
	return draft.ValueOr(rate.Number(), draft.ValueOr(beside.Number(), 0))
}

var nodeKeys = []string{
	"name", "aliases", "router_id", "router_id_v6", "lat", "lon", "converters", "regenerators", "tuning", "banned_turns", "roadm",
	"add_drop", "down",
}

// readNode reads a mapping of nodeKeys, or a plain name.
func readNode(f draft.Field) topology.NodeSpec {
	if f.Value.Kind == document.Scalar {
		return topology.NodeSpec{Name: f.Text()}
	}
	node := topology.NodeSpec{
		Name:         f.Get("name").Text(),
		Aliases:      readNames(f.Get("aliases")),
		RouterID:     f.Get("router_id").Address(),
		RouterIDv6:   f.Get("router_id_v6").Address(),
		Regenerators: readRegenerators(f.Get("regenerators")),
		ROADM:        gnpy.ReadROADM(f.Get("roadm")),
		AddDrop:      readGroups(f.Get("add_drop")),
		Down:         f.Get("down").Flag(),
	}
	switch lat, lon := f.Get("lat"), f.Get("lon"); {
	case lat.Given() != lon.Given():
		f.Draft.Mistake(f.Value.Line(), "a position needs both lat and lon")
	case lat.Given():
		node.Position = &topology.Position{Lat: draft.ValueOr(lat.Number(), 0), Lon: draft.ValueOr(lon.Number(), 0)}
	}
	if pool := f.Get("converters"); pool.Only("count", "range") {
		node.Converters = &topology.Converters{
			Count: pool.Get("count").Count(math.MinInt32, math.MaxInt32),
			Range: pool.Get("range").Count(math.MinInt32, math.MaxInt32),
		}
	}
	if tuning := f.Get("tuning"); tuning.Given() {
		node.Tuning = new(tuning.Channels())
	}
	for turn := range f.Get("banned_turns").OneOrMore {
		if turn.Only("from", "to") {
			node.BannedTurns = append(node.BannedTurns, topology.Turn{From: turn.Get("from").Text(), To: turn.Get("to").Text()})
		}
	}
	return node
}

func readGroups(list draft.Field) (groups []topology.GroupSpec) {
	for f := range list.OneOrMore {
		if len(groups) > topology.MaxGroupsAtNode { // which the model reports
			break
		}
		if !f.Only("name", "aliases", "contentionless", "links", "occupied", "down") {
			continue
		}
		group := topology.GroupSpec{
			Name:           f.Get("name").Text(),
			Aliases:        readNames(f.Get("aliases")),
			Contentionless: f.Get("contentionless").Flag(),
			Links:          readNames(f.Get("links")),
			Occupied:       f.Get("occupied").Channels(),
			Down:           f.Get("down").Flag(),
		}
		if links := f.Get("links"); links.Given() && len(group.Links) == 0 {
			links.Refuse("name at least one, or leave the key out for all; a group that reaches none is down")
		}
		groups = append(groups, group)
	}
	return groups
}

func readNames(list draft.Field) (names []string) {
	for name := range list.OneOrMore {
		if name.Is(document.Scalar) {
			names = append(names, name.Text())
		}
	}
	return names
}

func readRegenerators(f draft.Field) int {
	if !f.Is(document.Scalar) {
		return 0
	}
	count, err := refit.ParsePool(f.Text())
	if err != nil {
		f.Refuse("%v", err)
	}
	return count
}

// LinkKeys are the keys that a link may have.
var LinkKeys = []string{
	"name", "from", "to", "km", "km_reverse", "te_metric", "igp_metric", "one_way", "from_interface", "to_interface",
	"from_address", "to_address", "srlgs", "admin_groups", "barred", "occupied", "occupied_reverse", "gsnr_db", "gsnr_db_reverse",
	"latency_us", "down",
}

// ownLinkKeys adds those that a table of links cannot hold.
var ownLinkKeys = slices.Concat(LinkKeys, []string{"line", "line_reverse"})

func readOwnLink(f draft.Field) topology.LinkSpec {
	link := ReadLink(f)
	there, back := f.Get("line"), f.Get("line_reverse")
	link.Line, link.LineReverse = gnpy.ReadLine(there), gnpy.ReadLine(back)
	if link.OneWay && back.Given() {
		back.Refuse("a one-way link has no way back")
	} else if !link.OneWay && there.Given() != back.Given() {
		f.Draft.Mistake(f.Value.Line(), "a fibre pair needs both line and line_reverse, or neither")
	}
	return link
}

// ReadLink reads a mapping of LinkKeys.
func ReadLink(f draft.Field) topology.LinkSpec {
	link := topology.LinkSpec{
		Name:            f.Get("name").Text(),
		From:            f.Get("from").Text(),
		To:              f.Get("to").Text(),
		OneWay:          f.Get("one_way").Flag(),
		KM:              f.Get("km").Number(),
		KMReverse:       f.Get("km_reverse").Number(),
		LatencyUS:       f.Get("latency_us").Number(),
		Down:            f.Get("down").Flag(),
		GSNRdB:          f.Get("gsnr_db").Number(),
		GSNRdBReverse:   f.Get("gsnr_db_reverse").Number(),
		TEMetric:        f.Get("te_metric").Uint32(0),
		IGPMetric:       f.Get("igp_metric").Uint32(0),
		FromInterface:   draft.ValueOr(f.Get("from_interface").Uint32(1), 0),
		ToInterface:     draft.ValueOr(f.Get("to_interface").Uint32(1), 0),
		FromAddress:     f.Get("from_address").Address(),
		ToAddress:       f.Get("to_address").Address(),
		AdminGroups:     draft.ValueOr(f.Get("admin_groups").Uint32(0), 0),
		Barred:          f.Get("barred").Channels(),
		Occupied:        f.Get("occupied").Channels(),
		OccupiedReverse: f.Get("occupied_reverse").Channels(),
	}
	for srlg := range f.Get("srlgs").OneOrMore {
		link.SRLGs = append(link.SRLGs, draft.ValueOr(srlg.Uint32(0), 0))
	}
	return link
}
