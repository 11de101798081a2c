// Package topofile reads networks from files and writes them back.
//
// It reads rwad's own YAML and JSON, the files of SNDlib, the Topology Zoo (GML
// and GraphML), NetworkX, GNPy, Net2Plan and Flex Net Sim, edge lists and tables
// of links, and tells them apart by their content. A file may be in UTF-8, UTF-16
// or Windows-1252. An error lists every mistake in the file, one to a line, each
// with its place. docs/topology.md describes the formats and the limits.
package topofile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// Options change how a file is read. The zero value takes the file as it is.
type Options struct {
	// Channels, unless 0, replaces the file's count of channels.
	Channels int
}

// A File is a network and what was learnt in reading it.
type File struct {
	Topology *topology.Topology
	// Format is "yaml", "json", "sndlib-native", "sndlib-xml", "gml", "graphml",
	// "node-link", "gnpy-json", "net2plan", "flexnetsim", "gnpy-workbook", "workbook"
	// (a sheet of links), "csv" or "edge-list". More may be added.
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
	matches func(*source) bool
	read    func(*draft, *source)
}

const unknownFormat = `not a topology in a known format: expected YAML or JSON with nodes and links, GML, GraphML, ` +
	`a file of SNDlib, GNPy, Net2Plan or Flex Net Sim, a table with the header "from,to", or lines of "from to km"`

// formats is tried in order. The last takes whatever the others leave.
var formats = []format{
	{name: "gnpy-json", matches: isGNPy, read: readGNPy},
	{name: "flexnetsim", matches: isFlexNetSim, read: readFlexNetSim},
	{name: "node-link", matches: isNodeLink, read: readNodeLink},
	{name: "json", matches: (*source).isJSON, read: readNative},
	{name: "yaml", matches: (*source).isBrokenJSON, read: readNative},
	{name: "graphml", matches: isGraphML, read: readGraphML},
	{name: "sndlib-xml", matches: isSNDlibXML, read: readSNDlibXML},
	{name: "net2plan", matches: isNet2Plan, read: readNet2Plan},
	{name: "xml", matches: (*source).isXML, read: refuseXML},
	{name: "sndlib-native", matches: isSNDlibNative, read: readSNDlibNative},
	{name: "gml", matches: isGML, read: readGML},
	{name: "csv", matches: isCSV, read: readCSV},
	{name: "edge-list", matches: isEdgeList, read: readEdgeList},
	{name: "yaml", matches: func(*source) bool { return true }, read: readNative},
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
	d := &draft{file: name, unknownFormat: unknownFormat}
	format, err := fill(d, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t, err := d.build(opts.Channels)
	if err != nil {
		return nil, err
	}
	demands := buildDemands(d)
	return &File{Topology: t, Format: format, Demands: demands, Warnings: append(d.warnings, t.Warnings()...)}, nil
}

// fill fills the draft with the reader that suits the data, and names its format.
func fill(d *draft, data []byte) (string, error) {
	if isWorkbook(data) {
		return readWorkbook(d, data), nil
	}
	data, err := fromDeclaredEncoding(data)
	if err != nil {
		return "", err
	}
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return "", err
	}
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the file is empty")
	}
	if warning != "" {
		d.warn("%s", warning)
	}
	src := newSource(text)
	i := 0
	for !formats[i].matches(src) {
		i++
	}
	formats[i].read(d, src)
	return formats[i].name, nil
}
