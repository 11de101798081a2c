package plant_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/plant"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

const (
	nodes = "nodes: [{name: A}, {name: B}, {name: C}]\n"
	// library leaves a place for more keys of the carrier, and of the amplifier.
	library = `
grid: {slice_ghz: 12.5, low_thz: 191.3, slices: 384}
transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 50, min_gsnr_db: 12, carrier: {baud_rate: 32e9, tx_osnr: 40%s}}]}]
library:
  SI: [{f_min: 191.4e12, f_max: 196e12}]
  Span: [{delta_power_range_db: [0, 0, 0]}]
  Roadm: [{target_pch_out_db: -20, add_drop_osnr: 38}]
  Fiber: [{type_variety: SSMF}]
  Edfa: [{type_variety: a, type_def: fixed_gain, nf0: 6, gain_min: 10, gain_flatmax: 30, p_max: 23, allowed_for_design: true%s}]
`
)

var (
	plain = fmt.Sprintf(library, "", "")
	route = []topology.LinkID{0, 2} // from A by B to C
)

func read(t testing.TB, text string, equipment *topofile.Equipment) *topofile.File {
	t.Helper()
	file, err := topofile.Read("f", []byte(text), topofile.Options{Equipment: equipment})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func firstSignal(network *topology.Topology) (*plant.Signal, error) {
	transceiver := &network.Transceivers()[0]
	return plant.New(network).Signal(transceiver, &transceiver.Modes[0], transceiver.Modes[0].GHz)
}

func signalOf(t *testing.T, text string) *plant.Signal {
	t.Helper()
	s, err := firstSignal(read(t, text, nil).Topology)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func gsnr(s *plant.Signal, links []topology.LinkID) float64 {
	return plant.Decibels(s.NoiseOf(new(s.Sum(links))))
}

func generic(t testing.TB) *topofile.Equipment {
	t.Helper()
	equipment, err := topofile.ReadEquipmentFile("generic")
	if err != nil {
		t.Fatal(err)
	}
	return equipment
}

// chain is a row of nodes, joined by links whose lengths km gives.
func chain(links int, km func(i int) float64) string {
	var nodes, entries strings.Builder
	for i := range links {
		fmt.Fprintf(&nodes, "  - {name: n%d}\n", i+1)
		fmt.Fprintf(&entries, "  - {from: n%d, to: n%d, km: %g}\n", i, i+1, km(i))
	}
	return "nodes:\n  - {name: n0}\n" + nodes.String() + "links:\n" + entries.String()
}

func TestReachOfGenericModes(t *testing.T) {
	network := read(t, chain(12, func(int) float64 { return 400 }), generic(t)).Topology
	p, transceiver := plant.New(network), &network.Transceivers()[0]
	var crossed []int
	for _, mode := range transceiver.Modes {
		s, err := p.Signal(transceiver, &mode, mode.GHz)
		if err != nil {
			t.Fatal(err)
		}
		links := []topology.LinkID{0}
		for gsnr(s, links) >= s.RequiredDB {
			links = append(links, topology.LinkID(2*len(links)))
		}
		crossed = append(crossed, len(links)-1)
	}
	if want := []int{9, 8, 3, 1, 8, 1}; !slices.Equal(crossed, want) {
		t.Errorf("the modes cross %v links of 400 km, want %v", crossed, want)
	}
}

func TestElementsEndAtTheSegmentsFigure(t *testing.T) {
	const own = "transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 50, min_gsnr_db: 12}]}]\n"
	for text, want := range map[string]string{
		plain + nodes + "links: [{from: A, to: B, km: 80}, {from: B, to: C, km: 80}]":                        "A A Edfa_booster_A_to_A-B A-B Edfa_preamp_B_from_A-B B Edfa_booster_B_to_B-C B-C Edfa_preamp_C_from_B-C C C",
		plain + nodes + "links: [{from: A, to: B, km: 80, gsnr_db: 20}, {from: B, to: C, km: 80}]":           "A A A-B B Edfa_booster_B_to_B-C B-C Edfa_preamp_C_from_B-C C C",
		own + nodes + "links: [{from: A, to: B, km: 80, gsnr_db: 20}, {from: B, to: C, km: 80, gsnr_db: 9}]": "A A A-B B B-C C C",
	} {
		s := signalOf(t, text)
		elements := s.Elements(route)
		var uids []string
		for _, e := range elements {
			uids = append(uids, e.UID)
		}
		if got := strings.Join(uids, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if last := elements[len(elements)-1]; *last.GSNRdB != gsnr(s, route) || last.KM != 160 {
			t.Errorf("the receiver has %g dB after %g km, and the segment %g dB", *last.GSNRdB, last.KM, gsnr(s, route))
		}
	}
}

func TestGivenFigureGoesFirstAndDispersionStays(t *testing.T) {
	s := signalOf(t, plain+nodes+"links: [{from: A, to: B, km: 100, gsnr_db: 20}]")
	if link := s.Links[0]; link.Noise != 0 || link.Added != 0.01 || math.Abs(link.Distortion[plant.CD]-1670) > 1e-6 || !math.IsNaN(s.Amplifiers[0]) {
		t.Errorf("got %+v", link)
	}
}

func TestPenaltiesAreSortedFromZero(t *testing.T) {
	const points = ", penalties: [{pmd: 30, penalty_value: 2}, {pmd: 10, penalty_value: 1}, {chromatic_dispersion: -5, penalty_value: 1}]"
	got := signalOf(t, fmt.Sprintf(library, points, "")+nodes).Penalties
	if want := "[[{-5 1}] [{0 0} {10 1} {30 2}] []]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestSignalIsRefused(t *testing.T) {
	const link = "links: [{from: A, to: B, km: 80}]"
	const endless = "- {from: A, to: B, one_way: true, line: [{type: Fiber, params: {length: 1e8}}]}\n"
	for want, text := range map[string]string{
		`neither for "A-B"`:       plain + nodes + "links: [{from: A, to: B}]",
		"need the dispersion":     fmt.Sprintf(library, ", penalties: [{pmd: 10, penalty_value: 1}]", "") + nodes + "links: [{from: A, to: B, gsnr_db: 20}]",
		"more than one SI":        strings.Replace(plain, "SI: [", "SI: [{}, ", 1) + nodes + link,
		"no room for a channel":   strings.Replace(plain, "f_max: 196e12", "f_max: 191e12", 1) + nodes + link,
		"limit of 2048 carriers":  strings.Replace(plain, "ghz: 50", "ghz: 0.001", 1) + nodes + link,
		"limit of 2000000 fibres": plain + nodes + "links:\n" + strings.Repeat(endless, 201),
		"needs a library":         plain[:strings.Index(plain, "library:")] + nodes + link,
	} {
		if _, err := firstSignal(read(t, text, nil).Topology); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOutOfBand(t *testing.T) {
	p := plant.New(read(t, fmt.Sprintf(library, "", ", f_min: 191.33e12, f_max: 196.05e12")+nodes+
		"links: [{from: A, to: B, km: 80}, {from: B, to: C, km: 80, gsnr_db: 20}]", nil).Topology)
	if got := p.OutOfBand(0).String(); got != "0-2,380-383" || !p.OutOfBand(2).Empty() {
		t.Errorf("got %s and %s", got, p.OutOfBand(2))
	}
}

func TestWeakInputCarriesOnButDoesNotTurnBack(t *testing.T) {
	const splice = "[{uid: s, type: Fused, params: {loss: 3}}]"
	const passive = ", line: " + splice + ", line_reverse: " + splice + "}"
	text := plain + "nodes: [{name: A}, {name: B}, {name: C}, {name: D}]\n" +
		"links: [{from: A, to: B" + passive + ", {from: B, to: C" + passive + ", {from: C, to: D, km: 80}]"
	var powers []float64
	for _, e := range signalOf(t, text).Elements([]topology.LinkID{0, 2, 4}) {
		if e.Type == "roadm" && e.PowerDBm != nil {
			powers = append(powers, math.Round(*e.PowerDBm))
		}
	}
	if want := []float64{-20, -23, -26}; !slices.Equal(powers, want) {
		t.Errorf("the ROADMs send %v dBm, want %v", powers, want)
	}
	if warnings := read(t, text, nil).Warnings; !strings.Contains(strings.Join(warnings, "\n"), "cannot amplify") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestExtremeSettingsGiveNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(values ...string) string { return values[random.IntN(len(values))] }
	db := func() string { return pick("-100", "0", "20", "100") }
	for range 300 {
		line := fmt.Sprintf("[{type: Edfa, type_variety: a, operational: {delta_p: %s, tilt_target: %s}}, "+
			"{type: Fiber, type_variety: SSMF, params: {length: %s, loss_coef: %s, dispersion: %s, effective_area: %s}}]",
			db(), db(), pick("0", "80", "500"), pick("0.001", "0.2", "100"), pick("0", "-1e-3", "1e-5"), pick("1e-13", "1e-6"))
		amplifier := fmt.Sprintf("type_def: %s, nf0: %s, nf_coef: [1e6, -1e6, 0, 1], gain_ripple: [%s, %s], nf_ripple: [%s], p_max: %s, f_min: %s,",
			pick("fixed_gain", "openroadm", "openroadm_preamp", "openroadm_booster"), db(), db(), db(), db(), db(), pick("1e14", "196.1249e12"))
		text := strings.NewReplacer("type_def: fixed_gain, nf0: 6,", amplifier, "p_max: 23, ", "", "32e9", pick("1e6", "1e14"), "ghz: 50", "ghz: "+pick("200", "1e5"),
			"Span: [{", "Span: [{max_length: "+pick("0", "1e-9", "1e8")+", ", "-20", db()).Replace(plain)
		s := signalOf(t, text+nodes+"links: [{from: A, to: B, one_way: true, line: "+line+"}]")
		if noise := s.Links[0].Noise + s.Amplifiers[0]; !(noise >= 0 && noise <= math.MaxFloat64) {
			t.Fatalf("the link has %+v and %g:\n%s\n%s", s.Links[0], s.Amplifiers[0], text, line)
		}
		for _, e := range s.Elements(route[:1]) {
			if math.IsNaN(e.GainDB) || math.IsInf(e.GainDB, 0) || e.GSNRdB != nil && math.IsNaN(*e.GSNRdB) {
				t.Fatalf("got %+v:\n%s\n%s", e, text, line)
			}
		}
	}
}

// BenchmarkGeneric designs links of different lengths, from 50 to 450 km, and works out the mode with the most carriers.
func BenchmarkGeneric(b *testing.B) {
	for _, links := range []int{100, 20_000} {
		b.Run(fmt.Sprint(links, " links"), func(b *testing.B) {
			network := read(b, chain(links, func(i int) float64 { return 50 + 400*float64(i)/float64(links) }), generic(b)).Topology
			for b.Loop() {
				if _, err := firstSignal(network); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
