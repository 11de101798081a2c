package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/draw"
)

func TestRoutePlot(t *testing.T) {
	line := strings.ReplaceAll(noisyLine, "C, x=1", "C")
	onLine := " --topology " + savedAs(t, "n.yaml", line)
	withoutKM := " --topology " + savedAs(t, "n.yaml", strings.NewReplacer("km: 400, ", "", ", reach_km: 900", "").Replace(line))
	for _, test := range []struct {
		line   string
		status int
		wants  []string // in the plot or, if none is drawn, in standard error
		drawn  bool
	}{
		{"A C --transceiver-mode near" + onLine, 0, []string{">A to C<", "margin 2.00 dB<", ">B<", ">+2.00 dB<", ">regenerator<", ">Distance (km)<"}, true},
		{"A C --transceiver-mode near --bidirectional same" + withoutKM, 0, []string{">+2.00 dB<", ">+1.50 dB<", ">Links crossed<"}, true},
		{"B D --transceiver-mode near" + onLine, 1, []string{"out of reach", ">-1.01 dB<", ">C<"}, true},
		{"A C --transceiver-mode far --regenerators 0 --topology " + savedAs(t, "n.yaml", strings.Replace(line, "900", "700", 1)), 1, []string{"but longer than"}, true},
		{"Seattle Princeton --equipment generic --gbps 200 --regenerators unlimited", 0, []string{">Princeton<", ">regenerator<"}, true},
		{"A D" + onLine, 2, []string{"--plot: there is no GSNR to draw without a mode"}, false},
		{"A Island --topology KITE", 1, []string{"--plot: nothing is drawn"}, false},
	} {
		file := filepath.Join(t.TempDir(), "plot.svg")
		out := invoke(t, "route "+test.line, "--plot", file)
		svg, err := os.ReadFile(file)
		if out.status != test.status || (err == nil) != test.drawn {
			t.Errorf("%s: %+v, %v", test.line, out, err)
		}
		for _, want := range test.wants {
			if !strings.Contains(string(svg)+out.stderr, want) {
				t.Errorf("%s: no %q, with %+v", test.line, want, out)
			}
		}
		if test.drawn && out != invoke(t, "route "+test.line) {
			t.Errorf("%s: the plot changes what is printed: %+v", test.line, out)
		}
	}
}

func TestThePlotFollowsTheWorseDirection(t *testing.T) {
	element := func(kind, uid string, km, gsnr float64) *rwav1.Element {
		return &rwav1.Element{Type: kind, Uid: uid, Km: km, GsnrDb: &gsnr}
	}
	p := &draw.SignalPlot{Nodes: []draw.SignalNode{{Name: "A", At: 1000}}}
	err := addSegment(p, &rwav1.Segment{FromNode: "A", ToNode: "C", RequiredDb: new(18.0), PenaltyDb: new(0.5), Elements: []*rwav1.Element{
		element("transceiver", "C", 0, 40), element("roadm", "C", 0, 38), element("link", "BC", 100, 25), element("roadm", "B", 100, 25),
		element("link", "AB", 400, 20), element("roadm", "A", 400, 19), element("transceiver", "A", 400, 19),
	}}, []*rwav1.Hop{{ToNode: "B"}, {ToNode: "C"}}, false)
	const want = "[{A 1000 false} {B 1300 false} {C 1400 false}] " +
		"[{[{1400 40} {1400 38} {1300 25} {1300 25} {1000 20} {1000 19} {1000 19}] 18.5 too distorted true}]"
	if got := fmt.Sprint(p.Nodes, p.Segments); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}
