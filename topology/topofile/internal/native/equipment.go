package native

import (
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/gnpy"
)

// ReadEquipment reads a file that has only transceivers, their margin and a library.
func ReadEquipment(d *draft.Draft, src *document.Source) {
	f, ok := readRoot(d, src, []string{"transceivers"}, []string{"version", "transceivers", "margin_db", "library"})
	if !ok {
		return
	}
	readTransceivers(f.Get("transceivers"))
	d.Spec.MarginDB = draft.ValueOr(f.Get("margin_db").Number(), 0)
	d.Spec.Library = gnpy.ReadOwnLibrary(f.Get("library"))
	if len(d.Spec.Transceivers) == 0 {
		d.GiveUp(0, "transceivers: a file of equipment must list some")
	}
}

func readTransceivers(list draft.Field) {
	d := list.Draft
	for entry := range list.Items {
		if !entry.Only("name", "aliases", "low_thz", "high_thz", "modes") && entry.Given() {
			continue
		}
		transceiver := topology.Transceiver{Name: entry.Get("name").Text(), Aliases: readNames(entry.Get("aliases"))}
		transceiver.LowTHz, transceiver.HighTHz = readRange(entry)
		for mode := range entry.Get("modes").Items {
			if mode.Only("name", "aliases", "gbps", "ghz", "reach_km", "min_gsnr_db", "carrier") || !mode.Given() {
				transceiver.Modes = append(transceiver.Modes, readMode(mode))
			}
		}
		d.Spec.Transceivers, d.TransceiverAt = append(d.Spec.Transceivers, transceiver), append(d.TransceiverAt, *entry.Value)
	}
}

// readRange returns the edges of a transceiver's range, or two zeros if it has none.
func readRange(f draft.Field) (lowTHz, highTHz float64) {
	low, high := f.Get("low_thz").Number(), f.Get("high_thz").Number()
	switch {
	case f.Get("low_thz").Given() != f.Get("high_thz").Given():
		f.Draft.Mistake(f.Value.Line(), "a range needs both low_thz and high_thz")
	case low == nil || high == nil:
	case *low == 0 && *high == 0:
		f.Get("low_thz").Refuse("0 to 0 is no range; leave both out for the whole band")
	default:
		return *low, *high
	}
	return 0, 0
}

func readMode(f draft.Field) topology.Mode {
	reach := f.Get("reach_km").Number()
	if reach != nil && *reach == 0 {
		f.Get("reach_km").Refuse("a mode must reach further than 0; leave it out for no limit")
	}
	if f.Get("carrier").Given() && !f.Get("min_gsnr_db").Given() {
		f.Get("carrier").Refuse("it has no use without min_gsnr_db")
	}
	return topology.Mode{
		Name: f.Get("name").Text(), Gbps: draft.ValueOr(f.Get("gbps").Number(), 0), GHz: draft.ValueOr(f.Get("ghz").Number(), 0),
		Aliases: readNames(f.Get("aliases")), ReachKM: draft.ValueOr(reach, 0), MinGSNRdB: f.Get("min_gsnr_db").Number(),
		Carrier: gnpy.ReadCarrier(f.Get("carrier")),
	}
}
