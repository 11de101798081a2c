package simulate

import (
	"reflect"
	"testing"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// The digests are those of the first release's shards.
func TestPlainStudiesKeepTheirDigests(t *testing.T) {
	nsfnet := must(testbeds.Open("nsfnet", topofile.Options{})).Topology
	for want, s := range map[string]Study{
		"f00502be4bb53d544ba7fe135590397a": {Topology: nsfnet, Loads: []float64{100, 200}, Algorithms: named("first-fit", "layered"), Bidirectional: rwa.SameChannel, Seed: 7},
		"8728b9f38d73ea6ad3a9d871a38c15d0": {Topology: build(t, 4, "ABC", "AB BC"), Traffic: Traffic{Trace: []Arrival{{Time: 1, Holding: 2, To: 1}, {Time: 2, Holding: 0.5, From: 2}}}},
		"850aa46d3fa994ecc7fa32d4504425b9": {Topology: build(t, 4, "ABC", "AB BC"), Loads: []float64{3}, Traffic: Traffic{Holding: Pareto, Matrix: []Demand{{To: 2, Weight: 1}}}},
	} {
		if got := must(newPlan(&s)).digest(); got != want {
			t.Errorf("the digest is %s, want %s", got, want)
		}
	}
}

func TestDigestCoversTheSignalAndNoAddress(t *testing.T) {
	digestOf := func(change func(*topology.Spec)) string {
		spec := build(t, 4, "ABC", "AB BC").Spec()
		spec.Transceivers = []topology.Transceiver{{Name: "t", Modes: []topology.Mode{{Name: "m", Gbps: 100, GHz: 50, MinGSNRdB: new(12.0)}}}}
		spec.Links[0].GSNRdB, spec.Links[1].GSNRdB = new(20.0), new(20.0)
		change(&spec)
		return must(newPlan(&Study{Topology: must(topology.New(spec)), Loads: []float64{1}, Transceiver: "t"})).digest()
	}
	seen := map[string]string{}
	for name, change := range map[string]func(*topology.Spec){
		"nothing":      func(*topology.Spec) {},
		"a threshold":  func(s *topology.Spec) { s.Transceivers[0].Modes[0].MinGSNRdB = new(13.0) },
		"zero":         func(s *topology.Spec) { s.Transceivers[0].Modes[0].MinGSNRdB = new(0.0) },
		"no threshold": func(s *topology.Spec) { s.Transceivers[0].Modes[0].MinGSNRdB = nil },
		"the margin":   func(s *topology.Spec) { s.MarginDB = 1 },
		"a pool":       func(s *topology.Spec) { s.Nodes[1].Regenerators = 1 },
		"another pool": func(s *topology.Spec) { s.Nodes[2].Regenerators = 1 },
		"a link":       func(s *topology.Spec) { s.Links[0].GSNRdB = new(21.0) },
		"its way back": func(s *topology.Spec) { s.Links[0].GSNRdBReverse = new(21.0) },
	} {
		digest := digestOf(change)
		if again := digestOf(change); again != digest {
			t.Errorf("with %s, the digest is %s and then %s", name, digest, again)
		}
		if other, ok := seen[digest]; ok {
			t.Errorf("%s and %s have one digest", name, other)
		}
		seen[digest] = name
	}
}

func TestContentsOpenWhatIsSealed(t *testing.T) {
	type settings struct{ byName map[string]*float64 }
	text := func(gain float64) string {
		return contents(reflect.ValueOf(optics.Seal(&settings{byName: map[string]*float64{"b": &gain, "a": nil, "c": new(1.0)}})))
	}
	if want := `{value:{byName:{"a":nil "b":2.5 "c":1}}}`; text(2.5) != want {
		t.Errorf("got %s, want %s", text(2.5), want)
	}
}
