package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/study"
)

const smallStudy = "simulate --topology ring:5 --wavelengths 4 --arrivals 500 --replications 3 "

// printed returns the output of a command that must succeed.
func printed(t *testing.T, line string, more ...string) string {
	t.Helper()
	got := invoke(t, line, more...)
	if got.status != 0 {
		t.Fatalf("%s: exit status %d: %s", line, got.status, got.stderr)
	}
	return got.stdout
}

func simulated(t *testing.T, line string, more ...string) (a study.Answer) {
	t.Helper()
	if err := json.Unmarshal([]byte(printed(t, line+" --json", more...)), &a); err != nil {
		t.Fatal(err)
	}
	return a
}

func TestMergeEqualsOneMachine(t *testing.T) {
	const line = smallStudy + "--load 8:12:2 --algorithm random,layered --converters none,full --estimate --by pair "
	var files []string
	for _, i := range []int{3, 1, 4, 2} {
		files = append(files, writeFile(t, printed(t, fmt.Sprintf("%s --shard %d/4", line, i))))
	}
	for _, format := range []string{"", "--json", "--csv"} {
		if got, want := printed(t, "merge "+format, files...), printed(t, line+format); got != want {
			t.Errorf("merge %s printed\n%s\nwant\n%s", format, got, want)
		}
	}
	dir := t.TempDir()
	printed(t, "merge --plot "+filepath.Join(dir, "merged.svg"), files...)
	printed(t, line+"--plot", filepath.Join(dir, "whole.svg"))
	merged, _ := os.ReadFile(filepath.Join(dir, "merged.svg"))
	if whole, err := os.ReadFile(filepath.Join(dir, "whole.svg")); err != nil || string(whole) != string(merged) {
		t.Errorf("the plots differ: %v", err)
	}
	for want, last := range map[string]string{
		"given twice":          files[0],
		"another study":        writeFile(t, printed(t, line+"--seed 1 --shard 2/4")),
		"not the whole output": writeFile(t, printed(t, line+"--json")),
	} {
		if got := invoke(t, "merge", files[0], files[1], files[2], last); got.status != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("got %+v, want %q", got, want)
		}
	}
}

func TestParametersAreAStudyFile(t *testing.T) {
	for _, line := range []string{
		smallStudy + "--load 9 --algorithm first-fit --k 1,2 --holding pareto --gravity degree --by link --seed 18446744073709551615",
		smallStudy + "--load 4 --protect node --precision 50% --warmup 0",
		smallStudy + "--target-blocking 10% --bidirectional same",
		"simulate --topology ring:5 --wavelengths 2,4 --first-block",
		"simulate --topology ring:5 --slices 8,16 --centre-ghz 12.5 --ghz 12.5:37.5:12.5,25 --first-block",
		"simulate --topology deeprmsa-cost239 --gbps 25,100 --transceiver deeprmsa --transceiver-mode QPSK --load 9 --arrivals 200",
	} {
		want := printed(t, line+" --json")
		var answer struct{ Parameters json.RawMessage }
		if err := json.Unmarshal([]byte(want), &answer); err != nil {
			t.Fatal(err)
		}
		if got := printed(t, "simulate --json", writeFile(t, string(answer.Parameters))); got != want {
			t.Errorf("%s: its parameters gave\n%s\nwant\n%s", line, got, want)
		}
		if table, csv := printed(t, line), printed(t, line+" --csv"); !strings.Contains(table, "95% INTERVAL") || !strings.HasPrefix(csv, "algorithm,") {
			t.Errorf("%s printed\n%s\n%s", line, table, csv)
		}
	}
}

func TestReplayRepeatsTheRecordedRun(t *testing.T) {
	const line = "simulate --topology ring:5 --wavelengths 4 --warmup 200 "
	trace := filepath.Join(t.TempDir(), "trace.csv")
	want := simulated(t, line+"--load 15 --arrivals 900 --replications 1", "--record", trace).Results[0]
	if got := simulated(t, line, "--replay", trace).Results[0]; got.Count != want.Count || got.Blocked == 0 {
		t.Errorf("replayed %+v, recorded %+v", got.Count, want.Count)
	}
}

func TestTrafficFilesChooseThePairs(t *testing.T) {
	const line = "simulate --topology KITE --load 5 --arrivals 100 --by pair"
	for _, c := range []struct{ flag, file, want string }{
		{"--matrix", "from,to,weight\nB,D,1\n", "B-D "},
		{"--gravity", "node,weight\nA,1\nC,5\n", "A-C C-A "},
	} {
		got := ""
		for _, pair := range simulated(t, line, c.flag, writeFile(t, c.file)).Results[0].Pairs {
			got += pair.From + "-" + pair.To + " "
		}
		if got != c.want {
			t.Errorf("%s: pairs %q, want %q", c.flag, got, c.want)
		}
	}
}

func TestSimulateRefuses(t *testing.T) {
	for flags, want := range map[string]string{
		"":                                    "give --load",
		"--load 0":                            `--load: "0" is not a number from`,
		"--load 5,-3":                         `"-3"`,
		"--load 5,5":                          "twice",
		"--load 9:1:1":                        "ends before it starts",
		"--load 1:1e6:1":                      "at most 1000 values",
		"--load 5 --algorithm frst-fit":       `did you mean "first-fit"?`,
		"--load 5 --k 2":                      "--k: this needs an algorithm",
		"--load 5 --shape 2":                  "--shape: this needs lognormal or pareto",
		"--load 5 --first-block":              "--load: this cannot go with --first-block",
		"--load 5 --max-replications 9":       "needs a precision",
		"--load 5 --precision 5":              "not a share",
		"--load 5 --shard 0/3":                "I from 1 to N",
		"--load 5 --shard 1/3 --csv":          "--csv cannot go with --shard",
		"--load 5 --csv --by hops,link":       "one breakdown at a time",
		"--load 5,6 --record t.csv":           "exactly one load",
		"--load 5 --plot a.gif":               "a.gif",
		"--load 5 --plot nowhere/a.svg":       "nowhere",
		"--first-block --plot a.svg":          "needs --load",
		"--target-blocking 1% --shard 1/2":    "cannot go with a target",
		"--load 5 --matrix a --gravity b":     "--gravity: this cannot go with --matrix",
		"--load 5 --ghz 0":                    `--ghz: "0" is not a number from`,
		"--load 5 --gbps 1:2":                 "is not a size, or FIRST:LAST:STEP",
		"--load 5 --gbps 1:1e9:1":             "at most 1000 values",
		"--load 5 --ghz 50 --gbps 100":        "--gbps: this cannot go with --ghz",
		"--load 5 --slices 8 --wavelengths 8": "--slices: this cannot go with --wavelengths",
		"--load 5 --slices 4,8 --ghz 25,75":   "75 GHz is wider than the band",
		"--load 5 --slices 8 --estimate":      "no flexible grid",
		"--load 5 --centre-ghz 12.5":          "only a flexible grid",
		"--load 5 --equipment nowhere.yaml":   "--equipment: open nowhere.yaml",
		"--load 5 --transceiver coherent":     "the network has no transceivers",
		"--load 5 --protect link --k 1,2,3":   "--k:",
	} {
		if got := invoke(t, "simulate "+flags); got.status != 2 || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", flags, got, want)
		}
	}
}

func TestSimulateStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, flags := range []string{"--load 5", "--load 5 --estimate", "--load 5 --shard 1/2", "--target-blocking 1%"} {
		var stdout, stderr strings.Builder
		status := run(ctx, strings.Fields("simulate --arrivals 1e11 "+flags), &stdout, &stderr)
		if status != 2 || stdout.Len() > 0 || !strings.Contains(stderr.String(), "stopped before") {
			t.Errorf("%s: exit status %d: %s%s", flags, status, &stdout, &stderr)
		}
	}
}

func TestProgressBar(t *testing.T) {
	for done, want := range map[int64]string{
		0:   "[------------------------] 0%",
		25:  "[######------------------] 25%, 1m30s left",
		100: "[########################] 100%, 0s left",
	} {
		if got := progressBar(done, 100, 30*time.Second); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
