// Package testbeds holds the networks that the literature on optical routing
// uses, and generators of rings, grids and meshes of any size. Each has the
// default grid of 96 channels, but for those of the DeepRMSA benchmark, which
// have its flexible grid and its transceiver.
package testbeds

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/plant"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

//go:embed networks/*.yaml
var networks embed.FS

// Info describes a testbed or a generator.
type Info struct {
	// Name is what [Load] takes. A generator's is an example, such as "ring:16".
	Name        string
	Description string
	// Source credits the origin of the figures.
	Source string
}

var published = []Info{
	{"nsfnet", "NSFNET T1 backbone, United States: 14 nodes, 21 fibre pairs", "Net2Plan"},
	{"cost239", "COST 239, Europe: 11 nodes, 26 fibre pairs", "XLRON, with the lengths of DeepRMSA"},
	{"usnet", "USNET, United States: 24 nodes, 43 fibre pairs", "XLRON"},
	{"germany50", "German backbone: 50 nodes, 88 fibre pairs", "SNDlib through TopoHub; great-circle lengths"},
	{"cost266", "COST 266 pan-European backbone: 37 nodes, 57 fibre pairs", "SNDlib; great-circle lengths"},
	{"coronet", "CORONET CONUS, United States: 75 nodes, 99 fibre pairs", "DARPA CORONET through GNPy"},
	{"deeprmsa-nsfnet", "NSFNET of the DeepRMSA benchmark: 14 nodes, 22 fibre pairs", "XLRON; with its 100 slices and four modes"},
	{"deeprmsa-cost239", "COST 239 of the DeepRMSA benchmark: 11 nodes, 26 fibre pairs", "XLRON; with its 100 slices and four modes"},
}

// List returns the published networks, and then an example of each generator.
func List() []Info {
	all := slices.Clone(published)
	for _, g := range generators {
		all = append(all, g.Info)
	}
	return all
}

// Load returns a published network, such as "nsfnet", or a generated one:
// "ring:NODES", "grid:ROWSxCOLUMNS" or "mesh:NODES[:SEED]". Case does not matter.
func Load(name string) (*topology.Topology, error) {
	file, known, err := open(name, topofile.Options{})
	if !known {
		return nil, suggest.Unknown("testbed", name, names)
	}
	if err != nil {
		return nil, err
	}
	return file.Topology, nil
}

// Open returns the network that [Load] knows by that name, in the Format
// "testbed", or else the one in the file at that path. To read a file that has
// a testbed's name, give its directory: "./nsfnet".
func Open(nameOrPath string, opts topofile.Options) (*topofile.File, error) {
	if file, known, err := open(nameOrPath, opts); known {
		return file, err
	}
	file, err := topofile.ReadFile(nameOrPath, opts)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(nameOrPath, "./"+string(os.PathSeparator)) {
		return nil, suggest.Unknown("testbed or file", nameOrPath, names)
	}
	return file, err
}

func open(name string, opts topofile.Options) (file *topofile.File, known bool, err error) {
	name = strings.ToLower(name)
	if g, size := findGenerator(name); g != nil {
		t, err := g.generate(name, size, opts)
		if err != nil {
			return nil, true, fmt.Errorf("testbed %q: %w", name, err)
		}
		return &topofile.File{Topology: t, Format: "testbed", Warnings: plant.New(t).Warnings()}, true, nil
	}
	if !slices.ContainsFunc(published, func(info Info) bool { return info.Name == name }) {
		return nil, false, nil
	}
	data, err := networks.ReadFile("networks/" + name + ".yaml")
	if err != nil {
		return nil, true, err
	}
	file, err = topofile.Read(name, data, opts)
	if err == nil {
		file.Format = "testbed"
	}
	return file, true, err
}

func names(yield func(string) bool) {
	for _, info := range List() {
		if !yield(info.Name) {
			return
		}
	}
}
