package topofile

import (
	"math"
	"strings"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// version is the latest version of rwad's own format.
const version = 1

// readNative reads rwad's own format, in YAML or JSON.
func readNative(d *draft, src *source) {
	root, failure := src.json, src.notJSON
	switch {
	case root != nil:
	case !src.isBrokenJSON():
		root, failure = parseYAML(src.text)
	case strings.HasPrefix(strings.TrimSpace(src.text), "#"):
		// Under YAML's own kind of comment, it may be YAML with quoted keys.
		if asYAML, notYAML := parseYAML(src.text); notYAML == nil {
			root, failure = asYAML, nil
		}
	}
	if failure != nil {
		d.giveUpOn(failure)
		return
	}
	if root.kind != mapping {
		d.giveUpOnFormat()
		return
	}
	d.root = *root
	f := d.field("the file", root)
	if v := valueOr(f.get("version").count(1, math.MaxInt32), version); v > version {
		d.giveUp(root.get("version").line(), "version: %d needs a later rwad; this one reads version %d", v, version)
		return
	}
	f.only("version", "name", "grid", "rate_gbps", "nodes", "links")
	d.spec.Name = f.get("name").text()
	d.spec.Grid = readGrid(f.get("grid"))
	d.spec.RateGbps = readRate(f)
	for entry := range f.get("nodes").items {
		if entry.only(nodeKeys...) || !entry.given() {
			d.spec.Nodes, d.nodeAt = append(d.spec.Nodes, readNode(entry)), append(d.nodeAt, *entry.v)
		}
		if len(d.spec.Nodes) > topology.MaxNodes {
			d.giveUp(entry.v.line(), "more than the limit of %d nodes", topology.MaxNodes)
			return
		}
	}
	for entry := range f.get("links").items {
		if entry.only(linkKeys...) || !entry.given() {
			d.spec.Links, d.linkAt = append(d.spec.Links, readLink(entry)), append(d.linkAt, *entry.v)
		}
		if len(d.spec.Links) > topology.MaxLinks {
			d.giveUp(entry.v.line(), "more than the limit of %d links", topology.MaxLinks)
			return
		}
	}
}

func readGrid(f field) wavelength.Grid {
	standard := wavelength.DefaultGrid()
	if !f.only("spacing_ghz", "first_thz", "channels", "rate_gbps") {
		return standard
	}
	spacing, first := valueOr(f.get("spacing_ghz").number(), standard.SpacingGHz()), standard.THz(0)
	if spacing == 100 {
		first = 191.4 // the usual start lies between two channels of this grid
	}
	first = valueOr(f.get("first_thz").number(), first)
	channels := valueOr(f.get("channels").count(1, wavelength.MaxChannels), standard.Channels())
	if given := f.v.get("channels"); given != nil && given.refused {
		channels = wavelength.MaxChannels // so that no channel is blamed for it
	}
	grid, err := wavelength.NewGrid(spacing, first, channels)
	if err != nil {
		f.refuse("%v", err)
		grid, _ = wavelength.NewGrid(standard.SpacingGHz(), standard.THz(0), channels)
	}
	return grid
}

// readRate finds rate_gbps in the grid or beside it.
func readRate(root field) float64 {
	rate, beside := root.get("grid").get("rate_gbps"), root.get("rate_gbps")
	if rate.given() && beside.given() {
		beside.refuse("it is also given in grid")
	}
	return valueOr(rate.number(), valueOr(beside.number(), 0))
}

var nodeKeys = []string{"name", "aliases", "router_id", "router_id_v6", "lat", "lon", "converters", "tuning", "banned_turns"}

func readNode(f field) topology.NodeSpec {
	node := topology.NodeSpec{
		Name:       f.get("name").text(),
		RouterID:   f.get("router_id").address(),
		RouterIDv6: f.get("router_id_v6").address(),
	}
	for alias := range f.get("aliases").oneOrMore {
		if alias.is(scalar) {
			node.Aliases = append(node.Aliases, alias.text())
		}
	}
	switch lat, lon := f.get("lat"), f.get("lon"); {
	case lat.given() != lon.given():
		f.d.mistake(f.v.line(), "a position needs both lat and lon")
	case lat.given():
		node.Position = &topology.Position{Lat: valueOr(lat.number(), 0), Lon: valueOr(lon.number(), 0)}
	}
	if pool := f.get("converters"); pool.only("count", "range") {
		node.Converters = &topology.Converters{
			Count: pool.get("count").count(math.MinInt32, math.MaxInt32),
			Range: pool.get("range").count(math.MinInt32, math.MaxInt32),
		}
	}
	if tuning := f.get("tuning"); tuning.given() {
		node.Tuning = new(tuning.channels())
	}
	for turn := range f.get("banned_turns").oneOrMore {
		if turn.only("from", "to") {
			node.BannedTurns = append(node.BannedTurns, topology.Turn{From: turn.get("from").text(), To: turn.get("to").text()})
		}
	}
	return node
}

var linkKeys = []string{
	"name", "from", "to", "km", "km_reverse", "te_metric", "igp_metric", "one_way", "from_interface", "to_interface",
	"from_address", "to_address", "srlgs", "admin_groups", "barred", "occupied", "occupied_reverse",
}

func readLink(f field) topology.LinkSpec {
	link := topology.LinkSpec{
		Name:            f.get("name").text(),
		From:            f.get("from").text(),
		To:              f.get("to").text(),
		OneWay:          f.get("one_way").flag(),
		KM:              f.get("km").number(),
		KMReverse:       f.get("km_reverse").number(),
		TEMetric:        f.get("te_metric").uint32(0),
		IGPMetric:       f.get("igp_metric").uint32(0),
		FromInterface:   valueOr(f.get("from_interface").uint32(1), 0),
		ToInterface:     valueOr(f.get("to_interface").uint32(1), 0),
		FromAddress:     f.get("from_address").address(),
		ToAddress:       f.get("to_address").address(),
		AdminGroups:     valueOr(f.get("admin_groups").uint32(0), 0),
		Barred:          f.get("barred").channels(),
		Occupied:        f.get("occupied").channels(),
		OccupiedReverse: f.get("occupied_reverse").channels(),
	}
	for srlg := range f.get("srlgs").oneOrMore {
		link.SRLGs = append(link.SRLGs, valueOr(srlg.uint32(0), 0))
	}
	return link
}
