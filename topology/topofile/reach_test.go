package topofile_test

import (
	"bytes"
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

const (
	thresholds = `margin_db: 2
transceivers:
- name: t
  aliases: [u]
  low_thz: 191.3
  high_thz: 196.1
  modes:
  - {name: 400G, aliases: [fast, "16QAM, 63 GBd"], gbps: 400, ghz: 75, min_gsnr_db: 21.5}
  - {name: any, gbps: 100, ghz: 50, min_gsnr_db: 0}
`
	regenerating = `nodes:
- {name: A, aliases: [west], regenerators: 4}
- {name: B = b, regenerators: unlimited}
- {name: C}
links:
- {from: A, to: B = b, gsnr_db: 24.5, gsnr_db_reverse: 23}
- {from: B = b, to: C, gsnr_db: 0}
`
)

func TestReachIsReadAndWritten(t *testing.T) {
	file, err := topofile.Read("t.yaml", []byte(thresholds+regenerating), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var written bytes.Buffer
	if err := topofile.Write(&written, file.Topology); err != nil {
		t.Fatal(err)
	}
	again, err := topofile.Read("again.yaml", written.Bytes(), topofile.Options{})
	if err != nil {
		t.Fatal(err, &written)
	}
	want := []topology.Transceiver{{Name: "t", Aliases: []string{"u"}, LowTHz: 191.3, HighTHz: 196.1, Modes: []topology.Mode{
		{Name: "400G", Aliases: []string{"fast", "16QAM, 63 GBd"}, Gbps: 400, GHz: 75, MinGSNRdB: new(21.5)},
		{Name: "any", Gbps: 100, GHz: 50, MinGSNRdB: new(0.0)},
	}}}
	for _, topo := range []*topology.Topology{file.Topology, again.Topology} {
		if !reflect.DeepEqual(topo.Transceivers(), want) || topo.MarginDB() != 2 || pools(topo) != [3]int{4, topology.Unlimited, 0} {
			t.Errorf("%+v, margin %g, pools %v", topo.Transceivers(), topo.MarginDB(), pools(topo))
		}
		for i, db := range []float64{24.5, 23, 0, 0} {
			if link := topo.Links()[i]; !link.HasGSNR || link.GSNRdB != db {
				t.Errorf("link %d: %+v, want %g dB", i, link, db)
			}
		}
	}
}

func pools(t *topology.Topology) [3]int {
	return [3]int{t.Node(0).Regenerators, t.Node(1).Regenerators, t.Node(2).Regenerators}
}

func TestRegeneratorsOption(t *testing.T) {
	for want, given := range map[[3]int]topofile.Pools{
		{1, 1, 1}:                  {"": 1},
		{0, 2, 2}:                  {"": 2, "west": 0},
		{4, topology.Unlimited, 7}: {"C": 7},
		{3, 5, 0}:                  {"A": 3, "west": 3, "B = b": 5},
	} {
		file, err := topofile.Read("t.yaml", []byte(regenerating), topofile.Options{Regenerators: &given})
		if err != nil {
			t.Fatal(err)
		}
		if got := pools(file.Topology); got != want {
			t.Errorf("%v gives %v, want %v", given, got, want)
		}
	}
	for want, given := range map[string]topofile.Pools{
		`unknown node "c"`: {"c": 1}, "one node, with two counts": {"A": 1, "west": 2}, "-1 is negative": {"": -1},
	} {
		if _, err := topofile.Read("t.yaml", []byte(regenerating), topofile.Options{Regenerators: &given}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Programs compare Options, and use them as keys.
var _ map[topofile.Options]bool

func TestEquipmentReplacesTheMargin(t *testing.T) {
	for text, want := range map[string]float64{modes: 0, modes + "margin_db: 1.5": 1.5} {
		equipment, err := topofile.ReadEquipment("e.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		file, err := topofile.Read("t.yaml", []byte(thresholds+regenerating), topofile.Options{Equipment: equipment})
		if err != nil || file.Topology.MarginDB() != want {
			t.Errorf("%v; want a margin of %g", err, want)
		}
	}
}

func TestGridCoversTheTransceivers(t *testing.T) {
	// Channel 1 of the usual grid is 191.375 to 191.425 THz.
	const network = "nodes: [{name: A, tuning: [1]}, {name: B}]\nlinks: [{from: A, to: B, occupied: [1]}]\n"
	for _, test := range []struct {
		ranges                 [][2]float64
		slices                 int
		grid, occupied, tuning string
	}{
		{[][2]float64{{191.3, 196.1}}, 0, "384 slices of 12.5 GHz, from 191.3 THz", "6-9", "6-9"},
		{[][2]float64{{191.3, 196.1}}, 8, "8 slices of 12.5 GHz, from 191.3 THz", "6-7", "6-7"},
		{[][2]float64{{191.3, 191.35}}, 20, "20 slices of 12.5 GHz, from 191.3 THz", "6-9", "6-9"},
		{[][2]float64{{191.301, 191.5}}, 0, "15 slices of 12.5 GHz, from 191.30625 THz", "5-9", "6-8"},
		{[][2]float64{{192, 193}, {191.4, 192.5}}, 0, "128 slices of 12.5 GHz, from 191.4 THz", "0-1", "0-1"},
		{[][2]float64{{191.3, 192}, {}}, 0, "386 slices of 12.5 GHz, from 191.3 THz", "6-9", "6-9"},
	} {
		var equipment topofile.Equipment
		for i, edges := range test.ranges {
			equipment.Transceivers = append(equipment.Transceivers, topology.Transceiver{
				Name: string(rune('a' + i)), LowTHz: edges[0], HighTHz: edges[1], Modes: []topology.Mode{{Name: "m", Gbps: 100, GHz: 50}},
			})
		}
		file, err := topofile.Read("t.yaml", []byte(network), topofile.Options{Equipment: &equipment, Slices: test.slices})
		if err != nil {
			t.Fatal(err)
		}
		topo := file.Topology
		if topo.Grid().String() != test.grid || topo.Link(0).Occupied.String() != test.occupied || topo.Node(0).Tuning.String() != test.tuning {
			t.Errorf("%+v: %v, with %v occupied and %v tunable", test, topo.Grid(), topo.Link(0).Occupied, topo.Node(0).Tuning)
		}
	}
}

func TestMistakesInReach(t *testing.T) {
	for want, change := range map[string][2]string{
		"t.yaml:1: margin_db: -2 is outside":          {"margin_db: 2", "margin_db: -2"},
		"t.yaml:3: a range needs both":                {"  high_thz: 196.1\n", ""},
		"t.yaml:5: low_thz: 191.3 to 190 is not":      {"196.1", "190"},
		"t.yaml:5: low_thz: 0 to 0 is no range":       {"191.3\n  high_thz: 196.1", "0\n  high_thz: 0"},
		`t.yaml:4: aliases: "t" already names`:        {"[u]", "[t]"},
		"t.yaml:8: min_gsnr_db: ":                     {"21.5", "high"},
		`t.yaml:11: regenerators: "-4" is neither`:    {"regenerators: 4", "regenerators: -4"},
		`t.yaml:12: regenerators: "plenty" is neithe`: {"unlimited", "plenty"},
		"t.yaml:15: gsnr_db: 245 is outside":          {"24.5", "245"},
	} {
		text := strings.Replace(thresholds+regenerating, change[0], change[1], 1)
		if _, err := topofile.Read("t.yaml", []byte(text), topofile.Options{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestGSNRInATableOfLinks(t *testing.T) {
	for _, test := range []struct{ table, want, warning string }{
		{table: "From;To;GSNR (dB);gsnr_db_reverse\nA;B;24,5;23\nB;C;;\n", want: "24.5 23 ? ? "},
		{table: "from,to,gsnr_db\nA,B,24.5\nB,C,20\nB,A,23\nC,B,21\n", want: "24.5 23 20 21 "},
		{table: "from,to,gsnr_db,gsnr_db_reverse\nA,B,n/a,\nB,C,20,245\n", want: "? ? ? ? ", warning: "gsnr_db_reverse on line 3"},
	} {
		file, err := topofile.Read("t.csv", []byte(test.table), topofile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got strings.Builder
		for _, link := range file.Topology.Links() {
			got.WriteString(map[bool]string{true: fmt.Sprint(link.GSNRdB), false: "?"}[link.HasGSNR] + " ")
		}
		if got.String() != test.want || !strings.Contains(strings.Join(file.Warnings, "\n"), test.warning) {
			t.Errorf("%q: got %s with %q", test.table, &got, file.Warnings)
		}
	}
}

func FuzzRegenerators(f *testing.F) {
	for _, seed := range []string{"4", "unlimited", "west=0", "B = b=2", "=", "A=-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, setting string) {
		given := refit.Pools{}
		if given.Set(setting) != nil {
			return
		}
		file, err := topofile.Read("t.yaml", []byte(regenerating), topofile.Options{Regenerators: (*topofile.Pools)(&given)})
		if err != nil {
			return
		}
		for name, count := range given {
			node, err := file.Topology.FindNode(cmp.Or(name, "C"))
			if err != nil || file.Topology.Node(node).Regenerators != count {
				t.Errorf("%q gives %v, %v", setting, pools(file.Topology), err)
			}
		}
	})
}
