package gnpy

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// libraryOf returns the mapping that holds a GNPy library, or nil.
func libraryOf(s *document.Source) *document.Value {
	const module = "gnpy-eqpt-config:equipment"
	root := cmp.Or(s.JSON.Get(module), s.JSON.Get("gnpy-api:api", module), s.JSON)
	if cmp.Or(root.Get("Edfa"), root.Get("Fiber"), root.Get("Roadm"), root.Get("SI"), root.Get("Transceiver")) == nil {
		return nil
	}
	return root
}

// IsLibrary reports whether the file is JSON with the lists of a GNPy equipment library.
func IsLibrary(s *document.Source) bool { return libraryOf(s) != nil }

// A SideFiles returns a file that a library names, parsed.
type SideFiles func(name string) (*document.Source, error)

// ReadLibrary reads a GNPy equipment library, plain or as YANG data, into the draft's library, transceivers and margin.
func ReadLibrary(d *draft.Draft, src *document.Source, beside SideFiles) {
	library, sides := &optics.Library{}, sideFiles{open: beside, known: map[string]sideFile{}}
	read(d.Field("the file", libraryOf(src)), inLibrary, func(f *form) {
		libraryKeys(f, library, func(f *form, t *optics.AmplifierType) {
			amplifierTypeKeys(f, t)
			sides.complete(f, t)
		})
		if items, _ := f.items("SI", maxTypes); len(items) > 0 {
			var margin *float64
			f.readMapping("SI", &items[0], func(f *form) { f.number("sys_margins", &margin, lossDB) })
			d.Spec.MarginDB = draft.ValueOr(margin, 0)
		}
		list(f, "Transceiver", &d.Spec.Transceivers, maxTypes, readTransceiver)
	})
	d.Spec.Library = optics.Seal(library)
	if len(d.Spec.Transceivers) == 0 {
		d.GiveUp(0, "Transceiver: a library must list some")
	}
	d.Unreadable = d.HasMistakes() // or the model would object to what they left out
}

func libraryKeys(f *form, l *optics.Library, amplifierKeys func(*form, *optics.AmplifierType)) {
	f.faults(&l.Fault)
	only(f, "SI", &l.Reference, referenceKeys)
	only(f, "Span", &l.Rules, spanKeys)
	list(f, "Roadm", &l.ROADMs, maxTypes, roadmKeys)
	list(f, "Fiber", &l.Fibres, maxTypes, fibreTypeKeys)
	list(f, "Edfa", &l.Amplifiers, maxTypes, amplifierKeys)
}

// only ties a list of which the model can use just one item.
func only[T any](f *form, key string, value *T, fill func(*form, *T)) {
	if !f.reading() {
		list(f, key, &[]T{*value}, 1, fill)
		return
	}
	var all []T
	list(f, key, &all, maxTypes, fill)
	if len(all) > 0 {
		*value = all[0]
	}
	if len(all) > 1 {
		*f.fault = cmp.Or(*f.fault, "more than one "+key+" is not modelled")
	}
}

// sideFiles reads each file beside a library once.
type sideFiles struct {
	open  SideFiles
	known map[string]sideFile
}

type sideFile struct {
	figures optics.Amplifier
	fault   string
}

// complete gives a type of amplifier the figures of the file that it names, but leaves it its own band.
// Trouble with that file is a fault of the type, since the network may not need it.
func (s sideFiles) complete(f *form, t *optics.AmplifierType) {
	var name string
	f.text("default_config_from_json", &name)
	f.text("advanced_config_from_json", &name)
	if name == "" {
		return
	}
	if _, isKnown := s.known[name]; !isKnown {
		s.known[name] = s.read(f.draft, name)
	}
	side := s.known[name]
	if side.fault != "" {
		t.Fault = fmt.Sprintf("its file %.256q: %s", name, side.fault)
		return
	}
	t.Low, t.High = cmp.Or(t.Low, side.figures.Low), cmp.Or(t.High, side.figures.High)
	replace := func(own *[]float64, given []float64) {
		if given != nil {
			*own = given
		}
	}
	replace(&t.NFFit, side.figures.NFFit)
	replace(&t.NFRipple, side.figures.NFRipple)
	replace(&t.GainRipple, side.figures.GainRipple)
	replace(&t.GainTilt, side.figures.GainTilt)
}

func (s sideFiles) read(d *draft.Draft, name string) (side sideFile) {
	src, err := s.open(name)
	switch {
	case err != nil:
		side.fault = err.Error()
	case src.NotJSON != nil:
		side.fault = fmt.Sprintf("line %d: %s", src.NotJSON.Line, src.NotJSON.Message)
	case src.JSON == nil:
		side.fault = "it is not a JSON object"
	default:
		read(d.Field(name, cmp.Or(src.JSON.Get("gnpy-edfa-config:edfa-config"), src.JSON)), inNetwork, func(f *form) {
			f.faults(&side.fault)
			sideKeys(f, &side.figures)
		})
	}
	return side
}

func readTransceiver(f *form, t *topology.Transceiver) {
	f.draft.TransceiverAt = append(f.draft.TransceiverAt, *cmp.Or(f.value, &document.Value{}))
	f.needs("type_variety", "frequency", "mode")
	f.text("type_variety", &t.Name)
	t.Aliases = readAliases(f, t.Name)
	f.mapping("frequency", func(f *form) {
		f.neededNumber("min", &t.LowTHz, frequencyHz)
		f.neededNumber("max", &t.HighTHz, frequencyHz)
	})
	t.LowTHz, t.HighTHz = t.LowTHz/1e12, t.HighTHz/1e12
	list(f, "mode", &t.Modes, topology.MaxModes, readMode)
}

func readAliases(f *form, name string) (aliases []string) {
	f.names("other_name", &aliases)
	aliases = slices.DeleteFunc(aliases, func(alias string) bool { return alias == name })
	if len(aliases) == 0 {
		return nil
	}
	return aliases
}

func readMode(f *form, mode *topology.Mode) {
	f.needs("format", "OSNR")
	f.text("format", &mode.Name)
	mode.Aliases = readAliases(f, mode.Name)
	f.neededNumber("bit_rate", &mode.Gbps, bounds{least: 1, most: 1e15})
	f.neededNumber("min_spacing", &mode.GHz, widthHz)
	f.number("OSNR", &mode.MinGSNRdB, anyDB)
	mode.Gbps, mode.GHz = mode.Gbps/1e9, mode.GHz/1e9
	carrier := &optics.Carrier{}
	carrierKeys(f, carrier)
	mode.Carrier = optics.Seal(carrier)
}
