package testbeds

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

func load(t *testing.T, name string) *topology.Topology {
	t.Helper()
	net, err := Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func totalKM(net *topology.Topology) (km float64) {
	for _, link := range net.Links() {
		km += link.KM
	}
	return math.Round(km)
}

func connected(net *topology.Topology) bool {
	queue, seen := []topology.NodeID{0}, map[topology.NodeID]bool{0: true}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, id := range net.Node(queue[0]).Out {
			if to := net.Link(id).To; !seen[to] {
				queue, seen[to] = append(queue, to), true
			}
		}
	}
	return len(seen) == len(net.Nodes())
}

// The figures count both directions. That of the mesh keeps a seed's network from changing.
func TestEveryListedNetwork(t *testing.T) {
	sizes := map[string][3]float64{
		"nsfnet": {14, 42, 45400}, "cost239": {11, 52, 60180}, "usnet": {24, 86, 86000},
		"germany50": {50, 176, 17725}, "cost266": {37, 114, 49943}, "coronet": {75, 198, 78371},
		"deeprmsa-nsfnet": {14, 44, 42600}, "deeprmsa-cost239": {11, 52, 60180},
		"ring:16": {16, 32, 3200}, "grid:10x10": {100, 360, 36000}, "mesh:500": {500, 1856, 205718},
	}
	if len(List()) != len(sizes) {
		t.Errorf("%d networks are listed, want %d", len(List()), len(sizes))
	}
	for _, info := range List() {
		net := load(t, strings.ToUpper(info.Name))
		got := [3]float64{float64(len(net.Nodes())), float64(len(net.Links())), totalKM(net)}
		if got != sizes[info.Name] || net.Name() != info.Name || !connected(net) {
			t.Errorf("%s: got %s of %v, connected %t, want %v", info.Name, net.Name(), got, connected(net), sizes[info.Name])
		}
		eight := topofile.Options{Channels: 8}
		if net.Grid().Flexible() {
			eight = topofile.Options{Slices: 8}
		}
		file, err := Open(info.Name, eight)
		if err != nil || file.Topology.Grid().Channels() != 8 || file.Format != "testbed" || len(file.Warnings) > 0 {
			t.Errorf("%s with 8 channels: got %+v, %v", info.Name, file, err)
		}
	}
}

func TestOpenReadsFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"mine", "nsfnet"} {
		if err := os.WriteFile(name, []byte("A B 1"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"mine": "edge-list", "./nsfnet": "edge-list", "nsfnet": "testbed"} {
		if file, err := Open(name, topofile.Options{}); err != nil || file.Format != want {
			t.Errorf("%s: got %+v, %v, want %s", name, file, err, want)
		}
	}
}

func TestBadNames(t *testing.T) {
	for name, want := range map[string]string{
		"nsfnt": `did you mean "nsfnet"`, "ring": `did you mean "ring:16"`, "mseh:500": `did you mean "mesh:500"`,
		"absent.yaml": "absent.yaml", "ring:2": "from 3", "grid:10": "columns", "grid:1000x1000": "limit",
		"mesh:100001": "to 100000", "mesh:5:x": "seed",
	} {
		_, err := Open(name, topofile.Options{})
		if _, loadErr := Load(name); loadErr == nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v and %v, want an error with %q", name, err, loadErr, want)
		}
	}
}

func TestMeshes(t *testing.T) {
	for _, size := range []string{"2", "3", "4", "9", "60", "2000"} {
		for seed := range 10 {
			if name := fmt.Sprintf("mesh:%s:%d", size, seed); !connected(load(t, name)) {
				t.Errorf("%s is not connected", name)
			}
		}
	}
	if plain := totalKM(load(t, "mesh:50")); plain != totalKM(load(t, "mesh:50:1")) || plain == totalKM(load(t, "mesh:50:2")) {
		t.Error("want the seed to default to 1, and to matter")
	}
}

func TestNearestAgreesWithBruteForce(t *testing.T) {
	for n := 2; n < 200; n += 7 {
		p := scatter(n, rand.NewPCG(uint64(n), 0))
		for i := range p.points {
			var all []edge
			for j := range p.points {
				if j != i {
					all = append(all, edge{min(i, j), max(i, j), p.points[i].squaredDistance(p.points[j])})
				}
			}
			slices.SortFunc(all, byLength)
			if got, want := p.nearest(nil, i), all[:min(len(all), meshNeighbours)]; !slices.Equal(got, want) {
				t.Fatalf("point %d of %d: got %v, want %v", i, n, got, want)
			}
		}
	}
}

func BenchmarkMesh(b *testing.B) {
	for _, name := range []string{"mesh:1000", "mesh:10000"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Load(name); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
