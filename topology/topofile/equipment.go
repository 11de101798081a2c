package topofile

import (
	"fmt"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/native"
)

// Equipment is what a network can be fitted with, in place of what its own file has.
type Equipment struct {
	Transceivers []topology.Transceiver
	MarginDB     float64
	Library      optics.Sealed[optics.Library] // see [topology.Spec]
}

// ReadEquipmentFile reads the equipment in the file at path.
func ReadEquipmentFile(path string) (*Equipment, error) {
	data, err := textfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ReadEquipment(path, data)
}

// ReadEquipment reads YAML or JSON with the keys transceivers and margin_db, as a topology has them.
// The name only labels errors.
func ReadEquipment(name string, data []byte) (*Equipment, error) {
	d := &draft.Draft{File: name, UnknownFormat: "not a file of equipment: expected YAML or JSON with transceivers"}
	src, err := decode(d, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	native.ReadEquipment(d, src)
	d.Spec.Nodes = []topology.NodeSpec{{Name: "anywhere"}} // the model checks transceivers as part of a network
	t, err := d.Build(refit.Changes{})
	if err != nil {
		return nil, err
	}
	return &Equipment{Transceivers: t.Transceivers(), MarginDB: t.MarginDB()}, nil
}
