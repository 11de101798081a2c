package topofile

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/gnpy"
	"github.com/rwad/rwad/topology/topofile/internal/native"
)

// Equipment is what a network can be fitted with, in place of what its own file has.
type Equipment struct {
	Transceivers []topology.Transceiver
	MarginDB     float64
	Library      optics.Sealed[optics.Library] // see [topology.Spec]
}

//go:embed generic.yaml
var genericEquipment []byte

// ReadEquipmentFile reads the equipment in the file at path, and any files beside it that a GNPy library names.
//
// The path "generic" stands for built-in equipment, whose figures describe no product.
// A file of that name goes by a path such as "./generic".
func ReadEquipmentFile(path string) (*Equipment, error) {
	if path == "generic" {
		return ReadEquipment(path, genericEquipment)
	}
	data, err := textfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return readEquipment(path, data, func(name string) (*document.Source, error) { return readBeside(path, name) })
}

// ReadEquipment reads a GNPy equipment library, or YAML or JSON with the keys transceivers, margin_db
// and library, as a topology has them. The name only labels errors. No other file is opened, so
// an amplifier whose figures are in one cannot be used.
func ReadEquipment(name string, data []byte) (*Equipment, error) {
	return readEquipment(name, data, func(string) (*document.Source, error) {
		return nil, errors.New("the library was not read from a directory")
	})
}

func readEquipment(name string, data []byte, beside gnpy.SideFiles) (*Equipment, error) {
	d := &draft.Draft{File: name, UnknownFormat: "not a file of equipment: expected YAML or JSON with transceivers, or a library of GNPy"}
	src, err := decode(d, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if gnpy.IsLibrary(src) {
		gnpy.ReadLibrary(d, src, beside)
	} else {
		native.ReadEquipment(d, src)
	}
	d.Spec.Nodes = []topology.NodeSpec{{Name: "anywhere"}} // the model checks transceivers as part of a network
	t, err := d.Build(refit.Changes{})
	if err != nil {
		return nil, err
	}
	return &Equipment{Transceivers: t.Transceivers(), MarginDB: t.MarginDB(), Library: d.Spec.Library}, nil
}

// readBeside reads a file that the library at a path names. Its error may be stored with the network, so it holds no path.
func readBeside(library, name string) (*document.Source, error) {
	const maxBytes = 1 << 20
	if !filepath.IsLocal(name) {
		return nil, errors.New("it must be in the library's directory")
	}
	path := filepath.Join(filepath.Dir(library), name)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("it is not beside the library")
	case err == nil && (!info.Mode().IsRegular() || info.Size() > maxBytes):
		return nil, errors.New("it is not a plain file of at most 1 MiB")
	}
	data, err := os.ReadFile(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, failure.Err
	}
	return decode(&draft.Draft{}, data)
}
