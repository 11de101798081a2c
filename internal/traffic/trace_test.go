package traffic

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/rwad/rwad/rwa/simulate"
)

func recorded(tb testing.TB, n int64) (trace []simulate.Arrival, file []byte) {
	tb.Helper()
	arrivals, err := simulate.Record(&simulate.Study{Topology: oddlyNamed(tb), Arrivals: n}, 10, 0)
	if err != nil {
		tb.Fatal(err)
	}
	var out bytes.Buffer
	if err := WriteTrace(&out, oddlyNamed(tb), arrivals); err != nil {
		tb.Fatal(err)
	}
	return slices.Collect(arrivals), out.Bytes()
}

func TestTraceIsReadBackExactly(t *testing.T) {
	want, file := recorded(t, 1000)
	for _, size := range []int{100, 4096, len(file), tracePiece} {
		for _, data := range [][]byte{file, bytes.TrimSpace(file), append([]byte("\ufeff"), bytes.ReplaceAll(file, []byte("\n"), []byte("\r\n"))...), append([]byte("Title\n"), file...)} {
			if got, warnings, err := readTrace("t.csv", bytes.NewReader(data), oddlyNamed(t), size); err != nil || len(warnings) > 0 || !slices.Equal(got, want) {
				t.Fatalf("in pieces of %d: %d of %d arrivals, %q, %v", size, len(got), len(want), warnings, err)
			}
		}
	}
}

func TestTraceKeepsSizes(t *testing.T) {
	for _, traffic := range []simulate.Traffic{{Gbps: []float64{100, 1.0 / 3}}, {GHz: []float64{12.5, 87.5}}} {
		arrivals, err := simulate.Record(&simulate.Study{Topology: oddlyNamed(t), Arrivals: 10, Traffic: traffic}, 10, 0)
		if err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		if err := WriteTrace(&out, oddlyNamed(t), arrivals); err != nil {
			t.Fatal(err)
		}
		for _, size := range []int{200, tracePiece} {
			got, warnings, err := readTrace("t.csv", bytes.NewReader(out.Bytes()), oddlyNamed(t), size)
			if err != nil || len(warnings) > 0 || !slices.Equal(got, slices.Collect(arrivals)) || got[0].Gbps+got[0].GHz == 0 {
				t.Errorf("%+v in pieces of %d: %d arrivals, %q, %v", traffic, size, len(got), warnings, err)
			}
		}
	}
}

var badSizes = map[string][]string{ // each follows a header with gbps and ghz
	"1,1,A,B,,0\n2,1,A,B,-4,\n3,1,A,B,x,\n":  {`line 2: ghz: "0" is not a size`, `line 3: gbps: "-4"`, `line 4: gbps: "x"`},
	"1,1,A,B,100,50\n":                       {"line 2: ghz: it cannot go with gbps"},
	"1,1,A,B,100,\n2,1,A,B,,50\n3,1,A,B,,\n": {"line 3: gbps: it is missing, and line 2 has one", "line 4: gbps: it is missing"},
	"1,1,A,B,,\n2,1,A,B,,50\n":               {"line 3: ghz: line 2 has no size"},
}

func TestTraceSizesHaveOneUnit(t *testing.T) {
	for rows, want := range badSizes {
		_, _, err := ReadTrace("t.csv", strings.NewReader(traceHeader+",gbps,ghz\n"+rows), oddlyNamed(t))
		if err == nil {
			t.Fatalf("%q was accepted", rows)
		}
		mentionsAll(t, rows, err.Error(), want)
	}
}

var badTraces = map[string][]string{ // each follows 21 sound lines
	"4.5,1,A,B\n6,-1,A,X\n7,1,C,Köln\n": {`t.csv: line 22: time: "4.5" is out of order: line 21 has the later time 5`, `line 23: holding: "-1" is negative`, `line 23: to: unknown node "X"`, `line 24: to: "Köln" is the source`},
	"\n6,1,\"A,B\n":                     {"line 23: a quotation mark"},
	"NaN,1,A,B\n6,1,A":                  {`line 22: time: "NaN"`, "line 23: to: the name is missing"},
	traceHeader + "\n":                  {"line 22: the header is repeated"},
}

func TestTraceMistakesKeepTheirLines(t *testing.T) {
	for tail, want := range badTraces {
		for _, size := range []int{32, 50, 111, tracePiece} {
			_, _, err := readTrace("t.csv", strings.NewReader(traceHeader+"\n"+strings.Repeat("5,1,A,B\n", 20)+tail), oddlyNamed(t), size)
			if err == nil {
				t.Fatalf("%q was accepted", tail)
			}
			mentionsAll(t, tail, err.Error(), want)
		}
	}
}

func TestTraceCutShortByAnError(t *testing.T) {
	_, file := recorded(t, 1)
	for _, size := range []int{100, tracePiece} {
		in := io.MultiReader(bytes.NewReader(file), iotest.ErrReader(io.ErrClosedPipe))
		if _, _, err := readTrace("t.csv", in, oddlyNamed(t), size); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("in pieces of %d: %v", size, err)
		}
	}
}

func FuzzReadTrace(f *testing.F) {
	f.Add([]byte("From;To;Start;Duration\nA;B;0,5;2\nC;#1;1e3;0\n"))
	f.Add([]byte(traceHeader + "\n" + strings.Repeat("5,1.25,A,B\n", 12)))
	for tail := range badTraces {
		f.Add([]byte(traceHeader + "\n" + tail))
	}
	f.Add([]byte(traceHeader + ",ghz\n" + strings.Repeat("5,1.25,A,B,37.5\n", 12)))
	for rows := range badSizes {
		f.Add([]byte(traceHeader + ",gbps,ghz\n" + rows))
	}
	network := oddlyNamed(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		trace, _, err := readTrace("t.csv", bytes.NewReader(data), network, 64)
		if err != nil {
			return
		}
		var out bytes.Buffer
		if err := WriteTrace(&out, network, slices.Values(trace)); err != nil {
			t.Fatal(err)
		}
		if again, _, err := readTrace("t.csv", &out, network, 128); err != nil || !slices.Equal(again, trace) {
			t.Errorf("%v came back as %v, %v", trace, again, err)
		}
	})
}

func BenchmarkReadTrace(b *testing.B) {
	trace, file := recorded(b, 3_000_000)
	for b.Loop() {
		if got, _, err := ReadTrace("t.csv", bytes.NewReader(file), oddlyNamed(b)); err != nil || len(got) != len(trace) {
			b.Fatal(len(got), err)
		}
	}
	b.ReportMetric(float64(b.N*len(trace))/b.Elapsed().Seconds(), "arrivals/s")
}
