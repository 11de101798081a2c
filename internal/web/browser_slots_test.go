package web

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology/topofile"
)

// awaitRow waits for the first row of the grid to have some of the page's colours in turn.
func (b browser) awaitRow(want string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`(canvas => {
		const style = getComputedStyle(canvas), { data } = canvas.getContext("2d").getImageData(0, 25, canvas.width, 1), row = [];
		const names = new Map(["lit", "lit2", "free", "marked"].map((name) => [style.getPropertyValue("--" + name), name]));
		for (let i = 0; i < data.length; i += 4) {
			const name = names.get("#" + [...data.slice(i, i + 3)].map((byte) => byte.toString(16).padStart(2, "0")).join(""));
			if (name && name !== row.at(-1)) row.push(name);
		}
		return row.join(" ") === %q;
	})(document.getElementById("grid-canvas"))`, want))
}

func TestSlotsInBrowser(t *testing.T) {
	b := newBrowser(t)
	file, err := topofile.Read("line", []byte(`grid: {slice_ghz: 12.5, slices: 40}
transceivers: [{name: T, modes: [{name: 100G, gbps: 100, ghz: 37.5, reach_km: 2000}, {name: 400G, gbps: 400, ghz: 75, reach_km: 500}]}]
nodes: [{name: A}, {name: B}, {name: C}]
links: [{from: A, to: B, km: 400, occupied: [9-10], barred: [11-13]}, {from: B, to: C, km: 400}]`), topofile.Options{})
	must(t, err)
	s := serverOf(file.Topology, access.Policy{})
	db := s.options.DB
	for i, ghz := range []float64{37.5, 50} {
		_, err := db.Reserve(t.Context(), file.Topology, ted.Reservation{ID: fmt.Sprint("slot", i)}, &rwa.Request{To: 1, GHz: ghz})
		must(t, err)
	}
	address, _ := listen(t, "127.0.0.1:0", s.Serve)
	b.do(chromedp.Navigate("http://" + address))

	t.Log("slots that touch are told apart, and from gaps and from marked and barred slices")
	b.see("grid-title", "Spectrum")
	b.see("lightpaths", "3–6")
	b.awaitRow("lit lit2 free marked free")
	b.press("grid", kb.Home)
	for _, step := range []struct {
		right int
		text  string
	}{
		{0, "Slice 0 is in a slot: 0–2, 37.5 GHz, 191.325 to 191.3625 THz · A → B: 9 of 37 in use, widest gap 325 GHz"},
		{3, "Slice 3 is in a slot: 3–6, 50 GHz"},
		{4, "Slice 7 is in a gap: 7–8, 25 GHz"},
		{2, "Slice 9 is marked as in use: 9–10"},
		{2, "Slice 11 is barred: 11–13"},
	} {
		b.do(chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, step.right)))
		b.see("grid-readout", step.text)
	}

	t.Log("when one leaves, its neighbour keeps every slice")
	_, err = db.Remove(t.Context(), "slot0")
	must(t, err)
	b.awaitRow("free lit free marked free")

	t.Log("the form takes a width, a rate or a mode")
	b.press("source", "A")
	b.press("destination", "C")
	b.press("ghz", "37.5"+kb.Enter)
	b.see("answer", "slices 0–2 (191.34375 THz) · 37.5\u00a0GHz")
	b.awaitHighlight(true)
	b.press("gbps", "400"+kb.Enter)
	b.see("answer", "cannot go with a rate")
	b.press("ghz", kb.Backspace+kb.Enter)
	b.see("answer", "slices 14–25 (191.575 THz) · 150\u00a0GHz · T 100G, 4 carriers")
	b.press("mode", kb.End)
	b.press("gbps", kb.Enter)
	b.see("answer", "Blocked: out of reach")
}
