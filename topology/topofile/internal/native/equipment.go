package native

import (
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// ReadEquipment reads a file that has only transceivers.
func ReadEquipment(d *draft.Draft, src *document.Source) {
	f, ok := readRoot(d, src)
	if !ok {
		return
	}
	f.Only("version", "transceivers")
	readTransceivers(f.Get("transceivers"))
	if len(d.Spec.Transceivers) == 0 {
		d.GiveUp(0, "transceivers: a file of equipment must list some")
	}
}

func readTransceivers(list draft.Field) {
	d := list.Draft
	for entry := range list.Items {
		if !entry.Only("name", "modes") && entry.Given() {
			continue
		}
		transceiver := topology.Transceiver{Name: entry.Get("name").Text()}
		for mode := range entry.Get("modes").Items {
			if mode.Only("name", "gbps", "ghz", "reach_km") || !mode.Given() {
				transceiver.Modes = append(transceiver.Modes, readMode(mode))
			}
		}
		d.Spec.Transceivers, d.TransceiverAt = append(d.Spec.Transceivers, transceiver), append(d.TransceiverAt, *entry.Value)
	}
}

func readMode(f draft.Field) topology.Mode {
	reach := f.Get("reach_km").Number()
	if reach != nil && *reach == 0 {
		f.Get("reach_km").Refuse("a mode must reach further than 0; leave it out for no limit")
	}
	return topology.Mode{
		Name: f.Get("name").Text(), Gbps: draft.ValueOr(f.Get("gbps").Number(), 0), GHz: draft.ValueOr(f.Get("ghz").Number(), 0),
		ReachKM: draft.ValueOr(reach, 0),
	}
}
