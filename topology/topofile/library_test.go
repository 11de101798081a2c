package topofile

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/plant"
	"github.com/rwad/rwad/topology"
)

const gnpyLibrary = `{
"Edfa": [
 {"type_variety": "mid", "other_name": ["middle"], "gain_min": 12, "gain_flatmax": 24, "p_max": 22, "nf_min": 6, "nf_max": 10, "allowed_for_design": true},
 {"type_variety": "fitted", "type_def": "advanced_model", "gain_min": 12, "gain_flatmax": 24, "p_max": 22, "advanced_config_from_json": "side.json"},
 {"type_variety": "lost", "type_def": "advanced_model", "gain_min": 12, "gain_flatmax": 24, "p_max": 22, "advanced_config_from_json": "lost.json"},
 {"type_variety": "far", "type_def": "advanced_model", "advanced_config_from_json": "../side.json"},
 {"type_variety": "open", "type_def": "openroadm", "gain_min": 0, "gain_flatmax": 27, "p_max": 22, "nf_coef": [-0.05, -1, 30], "pmd": 3e-12, "pdl": 0.7},
 {"type_variety": "both", "type_def": "multi_band", "amplifiers": ["mid", "open"]}],
"Fiber": [{"type_variety": "SSMF", "dispersion": 1.7e-5, "gamma": 0.0013, "pmd_coef": 1e-15}],
"Span": [{"delta_power_range_db": [-1, 2, 0.5], "con_in": 0.3, "EOL": 0.5, "max_loss": 28}],
"Roadm": [{"target_pch_out_db": -20, "add_drop_osnr": 36, "restrictions": {"booster_variety_list": ["open"]}},
 {"type_variety": "detailed", "target_psd_out_mWperGHz": 3e-4, "roadm-path-impairments": [{"roadm-path-impairments-id": 0,
  "roadm-add-path": [{"frequency-range": {"lower-frequency": 191e12, "upper-frequency": 197e12}, "roadm-osnr": 41, "roadm-maxloss": 9}]}]}],
"SI": [{"f_min": 191.4e12, "f_max": 196e12, "spacing": 50e9, "sys_margins": 1.5, "tx_power_dbm": null}],
"Transceiver": [{"type_variety": "T", "other_name": ["U"], "frequency": {"min": 191.35e12, "max": 196.1e12}, "mode": [
 {"format": "100, QPSK", "baud_rate": 32e9, "OSNR": 12, "bit_rate": 100e9, "min_spacing": 50e9, "tx_osnr": 40, "equalization_offset_db": 1,
  "penalties": [{"chromatic_dispersion": 4e4, "penalty_value": 0.5}]}]}]}`

func libraryFrom(t testing.TB, text string) *Equipment {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{
		"library.json": text,
		"side.json":    `{"nf_fit_coeff": [0.04, 0, 5.8], "f_min": 191.4e12, "f_max": 196.1e12, "gain_ripple": [0.1, -0.1], "nf_ripple": [0.2, 0], "dgt": [1, 1.5, 2.7]}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	equipment, err := ReadEquipmentFile(filepath.Join(dir, "library.json"))
	if err != nil {
		t.Fatal(err)
	}
	return equipment
}

// equippedFile is a link from A to B and back. Each pair of changes replaces some text in it.
func equippedFile(changes ...string) string {
	return strings.NewReplacer(changes...).Replace(gnpyFile([]string{
		part("trx", "Transceiver"), part("B", "Roadm"),
		`{"uid": "A", "type": "Roadm", "type_variety": "detailed", "params": {"per_degree_pch_out_db": {"boost": -19}, "restrictions": {"preamp_variety_list": []}}}`,
		`{"uid": "boost", "type": "Edfa", "type_variety": "fitted", "params": {"pdl": 0.1}, "operational": {"delta_p": 1, "tilt_target": -1, "out_voa": null}}`,
		`{"uid": "there", "type": "Fiber", "type_variety": "SSMF", "params": {"length": 200, "loss_coef": 0.21, "lumped_losses": [{"position": 9, "loss": 1}]}}`,
		`{"uid": "back", "type": "Fiber", "type_variety": "SSMF", "params": {"length": 70000, "length_units": "m", "loss_coef": 0.2}}`,
		part("splice", "Fused"), `{"uid": "pre", "type": "Edfa", "variety_list": ["middle"]}`,
	}, "trx A boost there B back splice pre A trx"))
}

func readEquipped(t testing.TB, text string, equipment *Equipment) *File {
	t.Helper()
	file, err := Read("f", []byte(text), Options{Equipment: equipment})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func signalIn(network *topology.Topology) (*plant.Signal, error) {
	transceiver := &network.Transceivers()[0]
	return plant.New(network).Signal(transceiver, &transceiver.Modes[0], transceiver.Modes[0].GHz)
}

// checkStored checks that a network's YAML gives the same settings and the same figures, to the bit.
func checkStored(t *testing.T, network *topology.Topology) {
	t.Helper()
	var written bytes.Buffer
	if err := Write(&written, network); err != nil {
		t.Fatal(err)
	}
	again := read(t, written.String()).Topology
	if !reflect.DeepEqual(network.Spec(), again.Spec()) {
		t.Fatalf("writing and reading changed the network:\n%s", &written)
	}
	figures := func(network *topology.Topology) string {
		s, err := signalIn(network)
		if err != nil {
			return err.Error()
		}
		if math.IsNaN(s.NoiseOf(new(s.Sum([]topology.LinkID{0})))) {
			t.Errorf("the noise is not a number:\n%s", &written)
		}
		return fmt.Sprint(s.Links, s.Add, s.Express, s.Drop, s.Amplifiers, s.Penalties, s.RequiredDB, s.Fault([]topology.LinkID{0}))
	}
	if before, after := figures(network), figures(again); before != after {
		t.Errorf("the figures were %s, and are %s", before, after)
	}
}

func TestGNPyLibrary(t *testing.T) {
	file := readEquipped(t, equippedFile(), libraryFrom(t, gnpyLibrary))
	transceiver := file.Topology.Transceivers()[0]
	mode := transceiver.Modes[0]
	got := fmt.Sprintln(transceiver.Name, transceiver.Aliases, transceiver.LowTHz, transceiver.HighTHz, mode.Name, mode.Gbps, mode.GHz, *mode.MinGSNRdB, file.Topology.MarginDB(), file.Warnings)
	if want := "T [U] 191.35 196.1 100, QPSK 100 50 12 1.5 []\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	s, err := signalIn(file.Topology)
	if err != nil {
		t.Fatal(err)
	}
	var passed []string
	for _, e := range slices.Concat(s.Elements([]topology.LinkID{0}), s.Elements([]topology.LinkID{1})) {
		passed = append(passed, e.Variety)
	}
	if got, want := strings.Join(passed, ","), "T,detailed,fitted,SSMF,mid,SSMF,mid,default,T,T,default,open,SSMF,,mid,detailed,T"; got != want {
		t.Errorf("the signal passes %s, want %s", got, want)
	}
	checkStored(t, file.Topology)
	dropped, _ := Export(io.Discard, file.Topology, "dot")
	for _, kind := range []string{"the library", "the settings of ROADMs", "fibres and amplifiers"} {
		if !slices.Contains(dropped, kind) {
			t.Errorf("DOT drops %q, without %s", dropped, kind)
		}
	}
}

func TestGNPyLibraryAsYANG(t *testing.T) {
	yang := `{"gnpy-eqpt-config:equipment": ` + strings.NewReplacer(
		`"delta_power_range_db": [-1, 2, 0.5]`, `"delta_power_range_dict_db": {"min_value": "-1.0", "max_value": "2.0", "step": "0.5"}`,
		`[-0.05, -1, 30]`, `[{"coef_order": 2, "nf_coef": "30"}, {"coef_order": 0, "nf_coef": "-0.05"}, {"coef_order": 1, "nf_coef": "-1"}]`,
		"null", "[null]", "32e9", `"32000000000.0"`).Replace(gnpyLibrary) + "}"
	if !reflect.DeepEqual(libraryFrom(t, yang), libraryFrom(t, gnpyLibrary)) {
		t.Error("the library differs from the plain one")
	}
}

func TestWhatIsNotModelledIsAFault(t *testing.T) {
	equipment := libraryFrom(t, gnpyLibrary)
	for _, c := range []struct{ old, with, uid, word string }{
		{`"there", "type": "Fiber"`, `"there", "type": "RamanFiber"`, "there", "RamanFiber"},
		{`"loss_coef": 0.21`, `"loss_coef": {"value": [0.2], "frequency": [193e12]}`, "there", "loss_coef"},
		{`"loss_coef": 0.21`, `"loss_coef": NaN`, "there", "loss_coef"},
		{`"loss_coef": 0.21`, `"loss_coef": 0.2, "con_in": -1`, "there", "con_in"},
		{`"loss_coef": 0.21`, `"loss_coef": 0.2, "dispersion_slope": 60`, "there", "dispersion_slope"},
		{`"loss_coef": 0.21`, `"att_in": 0`, "there", "loss_coef is missing"},
		{`"boost", "type": "Edfa"`, `"boost", "type": "Multiband_amplifier"`, "boost", "Multiband_amplifier"},
		{`"fitted"`, `"both"`, "boost", "multi_band"},
		{`"fitted"`, `"lost"`, "boost", "lost.json"},
		{`"fitted"`, `"far"`, "boost", "the library's directory"},
		{`"fitted"`, `"mystery"`, "boost", "mystery"},
		{`"delta_p": 1`, `"delta_p": [1, 2]`, "boost", "delta_p"},
		{`"detailed"`, `"mystery"`, "A", "mystery"},
		{`"restrictions"`, `"design_bands": [{}], "restrictions"`, "A", "design_bands"},
		{`"restrictions"`, `"per_degree_impairments": [{}], "restrictions"`, "A", "per_degree_impairments"},
		{`"Roadm"`, `"Transceiver"`, "A", "does not end at ROADMs"},
	} {
		text := equippedFile(c.old, c.with)
		bare := read(t, text).Topology.Spec()
		if optics.Open(bare.Links[0].Line) != nil {
			t.Error("a line was kept without a library")
		}
		network := readEquipped(t, text, equipment).Topology
		s, err := signalIn(network)
		if err != nil {
			t.Fatal(err)
		}
		i := slices.IndexFunc(network.Links(), func(l topology.Link) bool { return network.Node(l.From).Name == "A" })
		fault := fmt.Sprint(s.Fault([]topology.LinkID{topology.LinkID(i)}))
		if !strings.Contains(fault, `"`+c.uid+`"`) || !strings.Contains(fault, c.word) {
			t.Errorf("with %s the fault is %s", c.with, fault)
		}
		checkStored(t, network)
	}
}

func TestElementBeforeAROADMFaultsOnlyAdding(t *testing.T) {
	text := gnpyFile(sitesAnd(part("trx", "Transceiver"), part("patch", "Fused")), "trx patch A B A trx")
	network := readEquipped(t, text, libraryFrom(t, gnpyLibrary)).Topology
	s, err := signalIn(network)
	if err != nil {
		t.Fatal(err)
	}
	if there, back := s.Fault([]topology.LinkID{0}), s.Fault([]topology.LinkID{1}); !strings.Contains(fmt.Sprint(there), `"patch"`) || back != nil {
		t.Errorf("the faults are %v and %v", there, back)
	}
	checkStored(t, network)
}

func TestNewEquipmentTakesTheOldLibraryAway(t *testing.T) {
	var stored bytes.Buffer
	if err := Write(&stored, readEquipped(t, equippedFile(), libraryFrom(t, gnpyLibrary)).Topology); err != nil {
		t.Fatal(err)
	}
	own := libraryFrom(t, "transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 50}]}]")
	if spec := readEquipped(t, stored.String(), own).Topology.Spec(); optics.Open(spec.Library) != nil || spec.MarginDB != 0 {
		t.Error("the library or its margin stayed")
	}
}

func TestMistakesInEquipment(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{`"gain_min": 12`, `"gain_min": "x"`, "f:3: gain_min"},
		{`"spacing": 50e9`, `"spacing": 0`, "f:14: spacing: 0 is outside"},
		{`"baud_rate": 32e9, `, ``, "f:16: baud_rate: it is missing"},
		{`[-1, 2, 0.5]`, `[2, -1]`, "delta_power_range_db"},
		{`"add_drop_osnr"`, `"target_out_mWperSlotWidth"`, "another kind of target"},
		{`"Transceiver"`, `"Other"`, "must list some"},
	} {
		if _, err := ReadEquipment("f", []byte(strings.Replace(gnpyLibrary, c.old, c.with, 1))); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
	const link = "nodes: [{name: A}, {name: B}]\nlinks: [{from: A, to: B, %s}]"
	wantRefusal(t, fmt.Sprintf(link, "line: []"), "both line and line_reverse")
	wantRefusal(t, fmt.Sprintf(link, "one_way: true, line: [{type: Fibre}]"), `did you mean "Fiber"`)
	wantRefusal(t, fmt.Sprintf(link, "one_way: true, line: [{type: Fiber, params: {lengths: 1}}]"), `did you mean "length"`)
}

func TestWorkbookEquipment(t *testing.T) {
	const (
		nodes = "Nodes\nCity|Type|Booster_restriction\nA|ROADM|mid\nhut|ILA\njoint|FUSED\nB|ROADM"
		links = "Links\n||east|||west\nNode A|Node Z|Distance (km)|lineic att|Cable id|Distance (km)|lineic att\nA|hut|80|0.25|c1\nhut|joint|30\nB|joint|40|||40|0.3"
		eqpt  = "Eqpt\n||east||west\nNode A|Node Z|amp type|att_out|amp type\nhut|A|open|1|fitted\nB|joint|fused"
	)
	equipment := libraryFrom(t, gnpyLibrary)
	network := readEquipped(t, makeXLSX(t, nodes, links, eqpt), equipment).Topology
	s, err := signalIn(network)
	if err != nil {
		t.Fatal(err)
	}
	for link, want := range []string{
		"mid,-20.8,fitted,-6.3,-1.0,-12.8,mid",
		"-0.0,-8.3,-1.0,-6.8,open,-20.8,mid",
	} {
		var passed []string
		for _, e := range s.Elements([]topology.LinkID{topology.LinkID(link)}) {
			switch e.Type {
			case "amplifier":
				passed = append(passed, e.Variety)
			case "fibre", "splice":
				passed = append(passed, fmt.Sprintf("-%.1f", math.Abs(e.GainDB)))
			}
		}
		if got := strings.Join(passed, ","); got != want {
			t.Errorf("link %d has %s, want %s", link, got, want)
		}
	}
	checkStored(t, network)
	if _, err := Read("f", []byte(makeXLSX(t, nodes, links, eqpt+"\nA|B|mid")), Options{Equipment: equipment}); !strings.Contains(fmt.Sprint(err), "no link joins") {
		t.Errorf("got %v", err)
	}
}

func FuzzLibrary(f *testing.F) {
	f.Add(gnpyLibrary, equippedFile(`"fitted"`, `"open"`))
	f.Add(string(genericEquipment), "A B 400")
	f.Fuzz(func(t *testing.T, library, network string) {
		equipment, err := ReadEquipment("f", []byte(library))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		file, err := Read("f", []byte(network), Options{Equipment: equipment})
		if err != nil || len(file.Topology.Links()) == 0 || equipment.Transceivers[0].Modes[0].MinGSNRdB == nil {
			return
		}
		// The first writing spells out what the file left to defaults.
		var written bytes.Buffer
		if err := Write(&written, file.Topology); err != nil {
			t.Fatal(err)
		}
		checkStored(t, read(t, written.String()).Topology)
	})
}

// BenchmarkLoadGNPy reads a library and a ring of 100 links of 400 km, and designs them.
func BenchmarkLoadGNPy(b *testing.B) {
	var elements, chains []string
	for i := range 100 {
		elements = append(elements, part(fmt.Sprint(i), "Roadm"))
		for _, way := range []string{"e", "w"} {
			elements = append(elements, fmt.Sprintf(`{"uid": "%s%d", "type": "Fiber", "type_variety": "SSMF", "params": {"length": 400, "loss_coef": 0.2}}`, way, i))
		}
		chains = append(chains, fmt.Sprintf("%d e%[1]d %d w%[1]d %[1]d", i, (i+1)%100))
	}
	network := gnpyFile(elements, chains...)
	for b.Loop() {
		equipment, err := ReadEquipment("f", []byte(gnpyLibrary))
		if err != nil {
			b.Fatal(err)
		}
		readEquipped(b, network, equipment)
	}
}
