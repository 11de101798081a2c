package main

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/traffic"
)

func savedAs(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const kiteDemands = "id,from,to,count,protection\n=1+1,A,D,1,node\n007,B,C,2\n"

func TestOptimizeAndVerify(t *testing.T) {
	demands, address := savedAs(t, "demands.csv", kiteDemands), serveKite(t)
	for _, format := range []string{"", "--csv", "--json"} {
		line := "optimize --objective cost --rounds 5 --workers 1 " + format
		here := invoke(t, line+" --topology KITE --demands", demands)
		if there := invoke(t, line+" --server "+address+" --demands", demands); here.status != 0 || here != there {
			t.Fatalf("%s: here %+v, on a server %+v", format, here, there)
		}
		if format == "" {
			for _, want := range []string{"20    A > B > D\n", "40    A > C > D\n", "Placed 4 lightpaths, with cost = 90, which is optimal."} {
				if !strings.Contains(here.stdout, want) {
					t.Errorf("%s lacks %q", here.stdout, want)
				}
			}
			continue
		}
		solution := savedAs(t, "solution", here.stdout)
		for flags, want := range map[string]string{
			"":                      "Valid: 4 lightpaths.",
			"--max-hops 1":          "Invalid: 2 faults.",
			"--exclude-link BC":     `link "BC" touches what is excluded`,
			"--max-utilization 25%": "above the limit of 0.25",
			"--bidirectional same":  "Invalid: 4 faults.",
		} {
			got := invoke(t, "verify --topology KITE "+flags, solution, "--demands", demands)
			if got.status != min(len(flags), 1) || !strings.Contains(got.stdout, want) {
				t.Errorf("%s %s: got %+v, want %s", format, flags, got, want)
			}
		}
		other := savedAs(t, "other.csv", strings.Replace(kiteDemands, "B,C,2", "B,C,1\nx,C,A,1", 1))
		got := invoke(t, "verify --topology KITE", solution, "--demands", other)
		if !strings.Contains(got.stdout, `demand "x" from "C" to "A" on line 4 lacks a lightpath`) || !strings.Contains(got.stdout, `no demand "007"`) {
			t.Errorf("%s: got %+v", format, got)
		}
	}
}

func TestOptimizeBlockedAndPartial(t *testing.T) {
	demands := savedAs(t, "demands.csv", "from,to\nA,Island\nA,B\n")
	for flag, status := range map[string]int{"": 1, "--partial": 0} {
		got := invoke(t, "optimize --topology KITE --json --objective residual --rounds 3 "+flag+" --demands", demands)
		var s traffic.Solution
		if err := json.Unmarshal([]byte(got.stdout), &s); err != nil || got.status != status || s.Reason != "no_route" || s.Placed != 1-status {
			t.Fatalf("%s: got %+v, %v", flag, got, err)
		}
		if s.Found && (len(s.Lightpaths[0].Hops) != 0 || *s.LowerBound != *s.Value || *s.UpperBound < *s.Value) {
			t.Errorf("got %s", got.stdout)
		}
	}
}

func TestOptimizeAnswersAfterAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(300*time.Millisecond, cancel).Stop()
	var stdout strings.Builder
	status := run(ctx, strings.Fields("optimize --topology coronet --wavelengths 1024 --all-pairs --time-limit 1h --json"), &stdout, io.Discard)
	var s traffic.Solution
	if err := json.Unmarshal([]byte(stdout.String()), &s); err != nil || (status == 0) != s.Found || (!s.Found && s.Reason != "search_limit") {
		t.Errorf("status %d, reason %q, %v", status, s.Reason, err)
	}
}

func TestOptimizeRefuses(t *testing.T) {
	demands := savedAs(t, "demands.csv", "from,to,allowed channels\nA,B\nA,C,7\nA,Iland\n")
	for line, want := range map[string]string{
		"optimize":                                    "give --demands FILE or --all-pairs",
		"optimize --all-pairs --demands FILE":         "not both",
		"optimize --all-pairs --csv --json":           "not both",
		"optimize --all-pairs --time-limit 0s":        "--time-limit",
		"optimize --all-pairs --max-utilization 80":   "--max-utilization",
		"optimize --all-pairs --backup-channel same":  "no backup without protection",
		"optimize --all-pairs --exclude-node Nowhere": "--exclude-node: unknown node",
		"optimize --all-pairs --objective wavelength": `did you mean "wavelengths"`,
		"optimize --topology KITE --demands FILE":     `line 4: to: unknown node "Iland"; did you mean "Island"?`,
		"verify FILE --max-hops 2":                    "--max-hops needs --demands",
		"verify FILE":                                 "no header",
	} {
		args := strings.Fields(strings.ReplaceAll(line, "KITE", kiteFile))
		for i := range args {
			args[i] = strings.ReplaceAll(args[i], "FILE", demands)
		}
		if got := invoke(t, "", args...); got.status != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %s", line, got, want)
		}
	}
}

func TestProgressLine(t *testing.T) {
	var terminal, file strings.Builder
	for _, line := range []*progressLine{{terminal: &terminal}, newProgressLine(&file)} {
		line.showf("%d\a", 1)
		line.clear()
		line.clear()
	}
	if want := "\r1\\a\x1b[K\r\x1b[K"; terminal.String() != want || file.Len() > 0 {
		t.Errorf("got %q on a terminal and %q in a file", &terminal, &file)
	}
}

// BenchmarkPrintSolution prints 10,000 lightpaths of five hops.
func BenchmarkPrintSolution(b *testing.B) {
	hop := traffic.Hop{Link: "Seattle-Portland", From: "Seattle", To: "Portland", Channel: new(uint32(7)), THz: 191.7}
	p := traffic.Lightpath{From: "Seattle", To: "Portland", Cost: new(12.0), Metric: "te", Hops: slices.Repeat([]traffic.Hop{hop}, 5)}
	s := &traffic.Solution{Found: true, Optimal: true, Value: new(1.0), Lightpaths: slices.Repeat([]traffic.Lightpath{p}, 10_000)}
	for name, write := range map[string]func() error{
		"json":  func() error { return writeSolutionJSON(io.Discard, s) },
		"csv":   func() error { _, err := io.Discard.Write(s.CSV()); return err },
		"table": func() error { return solutionReport(s, nil).writeTo(io.Discard) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := write(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
