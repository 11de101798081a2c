// Package topofile reads networks from files and writes them back.
//
// It reads rwad's own YAML and JSON, the files of SNDlib, the Topology Zoo (GML
// and GraphML), NetworkX, GNPy, Net2Plan and Flex Net Sim, edge lists, tables
// of links, matrices, and controllers' exports in OpenROADM, T-API and the IETF's models.
// It tells them apart by their content. A file may be in UTF-8, UTF-16
// or Windows-1252. An error lists every mistake in the file, one to a line, each
// with its place. docs/topology.md describes the formats and the limits.
package topofile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/plant"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/gnpy"
	"github.com/rwad/rwad/topology/topofile/internal/graphs"
	"github.com/rwad/rwad/topology/topofile/internal/linktable"
	"github.com/rwad/rwad/topology/topofile/internal/native"
	"github.com/rwad/rwad/topology/topofile/internal/net2plan"
	"github.com/rwad/rwad/topology/topofile/internal/sndlib"
	"github.com/rwad/rwad/topology/topofile/internal/workbook"
	"github.com/rwad/rwad/wavelength"
)

// Options change how a file is read. The zero value takes the file as it is.
type Options struct {
	// Channels, unless 0, replaces the file's count of channels. It is for a fixed grid.
	Channels int
	// Slices, unless 0, gives the network a flexible grid of so many slices: of 12.5 GHz,
	// unless its own are finer. What a file says of a fixed channel holds for its slices.
	Slices int
	// CentreGHz, unless 0, replaces the step at which a flexible grid centres its slots.
	CentreGHz float64
	// Equipment replaces the file's transceivers, margin and library. If the file describes no grid,
	// and Channels is 0, the network gets a flexible one that covers the transceivers' ranges.
	Equipment *Equipment
	// Regenerators replaces the pools of the nodes that it names.
	Regenerators *Pools // a pointer, so that Options can be compared
}

// Pools gives a count, or [topology.Unlimited], by a node's name or alias.
// The key "" stands for every node that is not named.
type Pools map[string]int

// A File is a network and what was learnt in reading it.
type File struct {
	Topology *topology.Topology
	// Format is "yaml", "json", "sndlib-native", "sndlib-xml", "gml", "graphml",
	// "node-link", "gnpy-json", "net2plan", "flexnetsim", "gnpy-workbook", "workbook"
	// (a sheet of links), "csv", "edge-list", "matrix", "openroadm", "t-api" or "ietf". More may be added.
	Format string
	// Demands is the file's traffic matrix, if it has one, in the order of the file.
	// A pair of nodes may be listed more than once.
	Demands []Demand
	// Warnings says what was dropped, renamed or assumed. It includes the
	// warnings of the topology.
	Warnings []string
}

// A format is one kind of file. Its reader fills a draft, and notes mistakes there.
type format struct {
	name    string
	matches func(*document.Source) bool
	read    func(*draft.Draft, *document.Source)
}

const unknownFormat = `not a topology in a known format: expected YAML or JSON with nodes and links, GML, GraphML, ` +
	`a file of SNDlib, GNPy, Net2Plan or Flex Net Sim, an export in OpenROADM, T-API or the IETF's models, ` +
	`a table with the header "from,to", a square matrix of lengths, or lines of "from to km"`

// formats is tried in order, and the first that matches reads the file. Each family is a
// package under internal. A format in JSON goes above "json", and one in XML above "xml",
// since those take all that is left of their syntax. The last takes whatever the others
// leave. Workbooks are not text, so fill looks for them first.
var formats = []format{
	{name: "gnpy-json", matches: gnpy.Matches, read: gnpy.Read},
	{name: "flexnetsim", matches: graphs.IsFlexNetSim, read: graphs.ReadFlexNetSim},
	{name: "node-link", matches: graphs.IsNodeLink, read: graphs.ReadNodeLink},
	{name: "openroadm", matches: isExportOf("openroadm"), read: readExport},
	{name: "t-api", matches: isExportOf("t-api"), read: readExport},
	{name: "ietf", matches: isExportOf("ietf"), read: readExport},
	{name: "json", matches: (*document.Source).IsJSON, read: native.Read},
	{name: "yaml", matches: (*document.Source).IsBrokenJSON, read: native.Read},
	{name: "graphml", matches: graphs.IsGraphML, read: graphs.ReadGraphML},
	{name: "sndlib-xml", matches: sndlib.IsXML, read: sndlib.ReadXML},
	{name: "net2plan", matches: net2plan.Matches, read: net2plan.Read},
	{name: "xml", matches: (*document.Source).IsXML, read: refuseXML},
	{name: "sndlib-native", matches: sndlib.IsNative, read: sndlib.ReadNative},
	{name: "gml", matches: graphs.IsGML, read: graphs.ReadGML},
	{name: "matrix", matches: linktable.IsMatrix, read: linktable.ReadMatrix},
	{name: "csv", matches: linktable.IsCSV, read: linktable.ReadCSV},
	{name: "edge-list", matches: linktable.IsEdgeList, read: linktable.ReadEdgeList},
	{name: "yaml", matches: func(*document.Source) bool { return true }, read: native.Read},
}

// ReadFile reads the network in the file at path.
func ReadFile(path string, opts Options) (*File, error) {
	data, err := textfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data, opts)
}

// Read reads the network in data. The name only labels errors.
func Read(name string, data []byte, opts Options) (*File, error) {
	if opts.Channels < 0 || opts.Channels > wavelength.MaxChannels {
		return nil, fmt.Errorf("%d channels is outside 1 to %d", opts.Channels, wavelength.MaxChannels)
	}
	d := &draft.Draft{File: name, UnknownFormat: unknownFormat}
	d.HasLibrary = opts.Equipment != nil && optics.Open(opts.Equipment.Library) != nil
	format, err := fill(d, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	changes := refit.Changes{
		Channels: opts.Channels, Slices: opts.Slices, CentreGHz: opts.CentreGHz,
		Equipment: (*refit.Equipment)(opts.Equipment), Regenerators: (*refit.Pools)(opts.Regenerators),
	}
	t, err := d.Build(changes)
	if err != nil {
		return nil, err
	}
	demands := buildDemands(d)
	return &File{Topology: t, Format: format, Demands: demands, Warnings: slices.Concat(d.Warnings, t.Warnings(), plant.New(t).Warnings())}, nil
}

// fill fills the draft with the reader that suits the data, and names its format.
func fill(d *draft.Draft, data []byte) (string, error) {
	if workbook.Matches(data) {
		return workbook.Read(d, data), nil
	}
	src, err := decode(d, data)
	if err != nil {
		return "", err
	}
	i := 0
	for !formats[i].matches(src) {
		i++
	}
	formats[i].read(d, src)
	return formats[i].name, nil
}

// decode turns a file into text, whatever its encoding.
func decode(d *draft.Draft, data []byte) (*document.Source, error) {
	data, err := document.FromDeclaredEncoding(data)
	if err != nil {
		return nil, err
	}
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the file is empty")
	}
	if warning != "" {
		d.Warn("%s", warning)
	}
	return document.NewSource(text), nil
}

// refuseXML explains XML that no reader took.
func refuseXML(d *draft.Draft, src *document.Source) {
	if src.NotXML != nil {
		d.GiveUpOn(src.NotXML)
	} else {
		d.GiveUp(0, "this XML is not a topology in a known format: expected GraphML, or a network of SNDlib, Net2Plan, OpenROADM, T-API or the IETF's models")
	}
}
