package study

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/testbeds"
)

const small = "version: 1\ntopology: ring:3\nwavelengths: 2\nload: [2, 3]\narrivals: 50\nreplications: 2\nby: [pair, link, hops]\nestimate: true\n"

func planOf(t testing.TB, d *Draft, path, text string) *Plan {
	t.Helper()
	if err := d.ReadFile(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
	plan, err := d.Plan("v1")
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestEveryMistakeHasItsLine(t *testing.T) {
	var d Draft
	if err := d.ReadFile("s.yaml", []byte("version: 2\nload:\n  - 5\n  - -1\nalgorizm: random\nseed: [1]\nby: []\nfirst_block: true\nload: 3\n")); err != nil {
		t.Fatal(err)
	}
	_, err := d.Plan("v1")
	if err == nil {
		t.Fatal("no error")
	}
	want := []string{
		`s.yaml:1: version: "2" is not one of "1"`,
		`s.yaml:2: load: this cannot go with first_block`,
		`s.yaml:4: load[1]: "-1" is not a number from 0.001 to 1000000`,
		`s.yaml:5: unknown key "algorizm"; did you mean "algorithm"?`,
		`s.yaml:6: seed: want a value`,
		`s.yaml:7: by: list from 1 to 1000 values`,
		`s.yaml:9: load: already set on line 2`,
	}
	if diff := cmp.Diff(want, strings.Split(err.Error(), "\n")); diff != "" {
		t.Error(diff)
	}
}

func TestFlagsOverrideTheFile(t *testing.T) {
	var d Draft
	settings := Settings()
	if err := d.SetFlag(settings[slices.IndexFunc(settings, func(s Setting) bool { return s.Name == "load" })], "0.1:0.3:0.1, 7"); err != nil {
		t.Fatal(err)
	}
	if p := planOf(t, &d, "s.yaml", small).Parameters; !slices.Equal(p.Loads, []float64{0.1, 0.2, 0.3, 7}) || p.Arrivals != 50 {
		t.Errorf("got %+v", p)
	}
}

func TestFilesAreBesideTheStudy(t *testing.T) {
	const modes = "transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 50}]}]"
	dir := t.TempDir()
	for name, text := range map[string]string{"net": "A B\nB C\n", "modes.yaml": modes, "m.csv": "from,to,weight\nA,C,2\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	plan := planOf(t, &Draft{}, filepath.Join(dir, "s.yaml"), "version: 1\ntopology: net\nmatrix: m.csv\nequipment: modes.yaml\nload: 1\n")
	if want := []simulate.Demand{{From: 0, To: 2, Weight: 2}}; !slices.Equal(plan.study.Traffic.Matrix, want) {
		t.Errorf("got %v", plan.study.Traffic.Matrix)
	}
	if got := plan.study.Topology.Transceivers(); len(got) != 1 {
		t.Errorf("got %v", got)
	}
}

func TestTheManualsStudyLoads(t *testing.T) {
	manual, err := os.ReadFile("../../docs/studies.md")
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(string(manual), "```yaml\n")
	text, _, _ = strings.Cut(text, "```")
	if p := planOf(t, &Draft{}, "s.yaml", text).Parameters; len(p.Loads) < 2 {
		t.Errorf("got %+v", p)
	}
}

func TestStoppingKeepsWhatIsFinished(t *testing.T) {
	plan := planOf(t, &Draft{}, "s.yaml", "version: 1\ntopology: ring:3\nload: 2\narrivals: 1e5\nreplications: 1e5\n")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	answer, err := plan.Run(ctx, simulate.Options{Workers: 1, Progress: func(p simulate.Progress) {
		if p.Done > 3e5 {
			cancel()
		}
	}})
	if err != nil || !answer.Partial || answer.Results[0].Arrivals != int64(answer.Results[0].Replications)*1e5 {
		t.Errorf("got %+v, %v", answer, err)
	}
}

func FuzzStudyFile(f *testing.F) {
	f.Add(small)
	f.Add("version: 1\ntarget_blocking: 1%\nalgorithm: [first-fit]\nk: [1, 2]\nholding: pareto\nshape: 1.5\nwarmup: 0\n")
	f.Add("version: 1\nload: 1\nslices: [8, 16]\ncentre_ghz: 12.5\ngbps: [10, \"25:100:25\"]\ntransceiver_mode: 100G\n")
	f.Add("version: 1\nload: &a [1:9:2]\nk: *a\n---\n")
	f.Fuzz(func(t *testing.T, text string) {
		var first, second Draft
		if first.ReadFile("s.yaml", []byte(text)) != nil || first.check() != nil {
			return
		}
		first.parameters.fillDefaults()
		again, err := json.Marshal(first.parameters)
		if err != nil {
			t.Fatal(err)
		}
		// JSON and YAML disagree on some characters, which only a name can have.
		if p := first.parameters; strings.ContainsFunc(p.Topology+p.Matrix+p.Gravity+p.Replay+p.Equipment+strings.Join(p.Regenerators, "")+p.Transceiver+p.TransceiverMode, func(r rune) bool { return r > '~' }) {
			return
		}
		if err := second.ReadFile("s.yaml", again); err != nil {
			t.Fatal(err)
		}
		if err := second.check(); err != nil {
			t.Errorf("%s is no study file: %v", again, err)
		}
	})
}

func FuzzWeights(f *testing.F) {
	net, err := testbeds.Load("nsfnet")
	if err != nil {
		f.Fatal(err)
	}
	f.Add("node;population\nSeattle;1,5\nIthaca;2\n")
	f.Add("node,weight\nSeattle,-1\n")
	f.Fuzz(func(t *testing.T, text string) {
		if weights, _, err := readWeights("w.csv", []byte(text), net); err == nil && !(slices.Min(weights) >= 0) {
			t.Errorf("weights %v", weights)
		}
	})
}

func FuzzShard(f *testing.F) {
	for _, text := range []string{small, "version: 1\ntopology: ring:3\nslices: 6\nghz: [25, 50]\nload: 9\narrivals: 50\nreplications: 2\n"} {
		shard, err := planOf(f, &Draft{}, "s.yaml", text).RunShard(f.Context(), 1, 1, simulate.Options{})
		if err != nil {
			f.Fatal(err)
		}
		seed, err := json.Marshal(shard)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		shard, err := ReadShard("part.json", data)
		if err != nil {
			return
		}
		if answer, err := Merge([]*Shard{shard}); err == nil {
			if _, err := answer.CSV(); (err == nil) != (answer.Parameters.CheckCSV() == nil) {
				t.Errorf("CSV: %v", err)
			}
		}
	})
}
