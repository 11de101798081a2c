package topofile

import (
	"bytes"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

var byValue = cmp.Options{cmpopts.EquateComparable(netip.Addr{}, wavelength.Grid{}), cmpopts.EquateEmpty(), cmp.Exporter(isSealed)}

func isSealed(t reflect.Type) bool { return strings.HasPrefix(t.Name(), "Sealed[") }

func read(t *testing.T, text string) *File {
	t.Helper()
	file, err := Read("f", []byte(text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// outline gives the nodes, then each link as from=to or from>to, with its lengths.
func outline(t *topology.Topology) string {
	var nodes, links []string
	for _, node := range t.Spec().Nodes {
		nodes = append(nodes, strings.Join(append([]string{node.Name}, node.Aliases...), "|"))
	}
	for _, link := range t.Spec().Links {
		text := link.From + "=" + link.To
		if link.OneWay {
			text = link.From + ">" + link.To
		}
		for _, km := range []*float64{link.KM, link.KMReverse} {
			if km != nil {
				text += fmt.Sprint(" ", *km)
			}
		}
		links = append(links, text)
	}
	return strings.Join(nodes, ",") + ": " + strings.Join(links, ", ")
}

// A reading is a file, its outline, and a part of each of its warnings.
type reading struct {
	name, text, want string
	warnings         []string
}

func checkReadings(t *testing.T, format string, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, func(t *testing.T) {
			file := read(t, r.text)
			if got := outline(file.Topology); got != r.want || file.Format != format {
				t.Errorf("got %s %q, want %s %q", file.Format, got, format, r.want)
			}
			checkLines(t, file.Warnings, r.warnings)
			checkRoundTrip(t, file.Topology)
		})
	}
}

// A refusal is a file, and a part of each line of its error.
type refusal struct {
	name, text string
	want       []string
}

func checkRefusals(t *testing.T, refusals []refusal) {
	for _, r := range refusals {
		t.Run(r.name, func(t *testing.T) {
			_, err := Read("f", []byte(r.text), Options{})
			if err == nil {
				t.Fatal("it was accepted")
			}
			checkLines(t, strings.Split(err.Error(), "\n"), r.want)
		})
	}
}

func checkLines(t *testing.T, got, parts []string) {
	t.Helper()
	ok := len(got) == len(parts)
	for i := 0; ok && i < len(got); i++ {
		ok = strings.Contains(got[i], parts[i])
	}
	if !ok {
		t.Errorf("got\n%s\nwant lines with %q", strings.Join(got, "\n"), parts)
	}
}

func checkRoundTrip(t *testing.T, net *topology.Topology) {
	t.Helper()
	var written bytes.Buffer
	if err := Write(&written, net); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(net.Spec(), read(t, written.String()).Topology.Spec(), byValue); diff != "" {
		t.Errorf("writing and reading changed the network:\n%s\n%s", diff, &written)
	}
}

// fuzzReader checks that each input is refused by name, or survives a round trip.
func fuzzReader(f *testing.F, readings []reading, refusals []refusal) {
	for _, r := range readings {
		f.Add(r.text)
	}
	for _, r := range refusals {
		f.Add(r.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Read("f", []byte(text), Options{}); err == nil {
			checkRoundTrip(t, file.Topology)
		} else if !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestChannelsOption(t *testing.T) {
	const text = "grid: {spacing_ghz: 25, channels: 16}\nnodes: [{name: A, tuning: 2-15}, {name: B}]\nlinks: [{from: A, to: B, occupied: [1, %d]}]"
	file, err := Read("f", fmt.Appendf(nil, text, 9), Options{Channels: 8})
	if err != nil {
		t.Fatal(err)
	}
	net := file.Topology
	if got, want := fmt.Sprint(net.Grid(), "; ", net.Node(0).Tuning, net.Link(0).Occupied), "8 channels, 25 GHz apart, from 191.35 THz; 2-7 1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	checkLines(t, file.Warnings, []string{"channels 8-15"})
	if _, err := Read("f", fmt.Appendf(nil, text, 16), Options{Channels: 8}); err == nil {
		t.Error("the option hid a channel that the file's own grid lacks")
	}
	for _, channels := range []int{-1, wavelength.MaxChannels + 1} {
		if _, err := Read("f", []byte("A B"), Options{Channels: channels}); err == nil {
			t.Errorf("%d channels were accepted", channels)
		}
	}
}

// BenchmarkRead loads 10,000 nodes and 20,000 fibre pairs, each half full.
func BenchmarkRead(b *testing.B) {
	const n = 10_000
	var even, nodes, links []string
	for c := 0; c < 96; c += 2 {
		even = append(even, fmt.Sprint(c))
	}
	for i := range n {
		nodes = append(nodes, fmt.Sprintf(`{"name": "n%d"}`, i))
		for _, step := range []int{1, 100} {
			links = append(links, fmt.Sprintf(`{"from": "n%d", "to": "n%d", "km": 80.5, "occupied": [%s], "occupied_reverse": [%[3]s]}`,
				i, (i+step)%n, strings.Join(even, ", ")))
		}
	}
	for format, text := range map[string]string{
		"json": `{"nodes": [` + strings.Join(nodes, ",\n") + `], "links": [` + strings.Join(links, ",\n") + "]}",
		"yaml": "nodes:\n- " + strings.Join(nodes, "\n- ") + "\nlinks:\n- " + strings.Join(links, "\n- "),
	} {
		b.Run(format, func(b *testing.B) {
			b.ReportAllocs()
			for data := []byte(text); b.Loop(); {
				if _, err := Read("f", data, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
