package web

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology/topofile"
)

// awaitNode moves the pointer along the middle of the map until some node is described by a text.
func (b browser) awaitNode(text string) {
	b.t.Helper()
	b.await(`(map => {
		const { left, top, width, height } = map.getBoundingClientRect();
		for (let x = 0; x < width; x += 4) {
			map.dispatchEvent(new PointerEvent("pointermove", { clientX: left + x, clientY: top + height / 2 }));
			if (document.getElementById("map-readout").textContent === "` + text + `") return true;
		}
	})(document.getElementById("map"))`)
}

func TestRegeneratorsInBrowser(t *testing.T) {
	b := newBrowser(t)
	file, err := topofile.Read("line", []byte(`grid: {slice_ghz: 12.5, slices: 40}
transceivers: [{name: T, modes: [{name: 400G, gbps: 400, ghz: 75, min_gsnr_db: 22}]}]
nodes:
- {name: A, lat: 0, lon: 0}
- {name: B, lat: 0, lon: 4, regenerators: 2}
- {name: C, lat: 0, lon: 8}
- {name: D, lat: 0, lon: 12, regenerators: unlimited}
links: [{from: A, to: B, km: 400, gsnr_db: 24}, {from: B, to: C, km: 400, gsnr_db: 23.5}, {from: C, to: D, km: 400, gsnr_db: 23.5}]`), topofile.Options{})
	must(t, err)
	s := serverOf(file.Topology, access.Policy{})
	address, _ := listen(t, "127.0.0.1:0", s.Serve)
	b.do(chromedp.Navigate("http://" + address))

	t.Log("the map has the pools, and follows their use")
	b.await(`document.querySelector(".site").checkVisibility()`)
	b.awaitNode("B: 0 of 2 regenerators in use")
	b.awaitNode("D: 0 of unlimited regenerators in use")
	_, err = s.options.DB.Reserve(t.Context(), file.Topology, ted.Reservation{ID: "far"}, &rwa.Request{To: 2, Gbps: 400})
	must(t, err)
	b.awaitNode("B: 1 of 2 regenerators in use")

	t.Log("a lightpath has its mode, and the least margin of its segments")
	b.see("lightpaths", "400G\t1.50\u00a0dB")
	b.press("list-on", kb.Tab)
	b.do(chromedp.KeyEvent(" "))
	b.see("picked", "regenerated at B · margin 1.50\u00a0dB")
	b.awaitHighlight(true)

	t.Log("a request that is out of reach has its nearest miss")
	b.press("source", "B")
	b.press("destination", "D")
	b.press("gbps", "400"+kb.Enter)
	b.see("answer", "Blocked: out of reach")
	b.see("answer", "Nearest miss B → C → D")
	b.see("answer", "margin −1.51\u00a0dB")
}
