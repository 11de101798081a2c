package web

import (
	"context"
	"fmt"
	"net"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/internal/testenv"
	"github.com/rwad/rwad/topology"
)

// listen runs a server until stop is called or the test ends.
func listen(t *testing.T, address string, serve func(context.Context, net.Listener) error) (bound string, stop func()) {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := serve(ctx, listener); err != nil {
			t.Error(err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return listener.Addr().String(), stop
}

type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(testenv.Need(t, "chromium")), chromedp.WindowSize(1440, 1000)}
	for _, flag := range []string{
		"headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 80*time.Second)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return browser{t, ctx}
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b browser) text(expression string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	must(b.t, err)
	return value
}

// await waits for an expression to be true.
func (b browser) await(expression string) {
	b.t.Helper()
	for end := time.Now().Add(20 * time.Second); b.text(expression) != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(end) {
			b.t.Fatalf("never true: %s\nThe page says:\n%s", expression, b.text("document.body.innerText"))
		}
	}
}

// see waits for an element to show some text.
func (b browser) see(id, text string) {
	b.t.Helper()
	b.await(fmt.Sprintf("(e => e.checkVisibility() && e.innerText.includes(%q))(document.getElementById(%q))", text, id))
}

// press sends keys to an element, in place of any text that it has.
func (b browser) press(id, keys string) {
	b.t.Helper()
	b.text(fmt.Sprintf("(e => { e.focus(); e.select?.() })(document.getElementById(%q))", id))
	b.do(chromedp.KeyEvent(keys))
}

// awaitHighlight waits for both canvases to have the colour of a picked path, or for neither to.
func (b browser) awaitHighlight(want bool) {
	b.t.Helper()
	b.await(fmt.Sprintf(`[...document.querySelectorAll("canvas")].every((canvas) => {
		const [r, g, b] = getComputedStyle(canvas).getPropertyValue("--picked").match(/\w\w/g).map((hex) => parseInt(hex, 16));
		const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		return new Uint32Array(data.buffer).includes((255 << 24 | b << 16 | g << 8 | r) >>> 0) === %t;
	})`, want))
}

func TestPageInBrowser(t *testing.T) {
	const script, markup = "<script>", `<img src=x onerror="document.title=1">`
	b := newBrowser(t)
	network, err := topology.New(topology.Spec{
		Name:  markup,
		Nodes: []topology.NodeSpec{{Name: "A"}, {Name: "B"}, {Name: script}, {Name: "Z"}},
		Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "B", To: script}, {From: script, To: "A"}},
	})
	must(t, err)
	policy := access.Policy{Tokens: []access.Token{
		access.NewToken("viewer", access.ReadOnly, "look"), access.NewToken("controller", access.ReadWrite, "change"),
	}}
	s := serverOf(network, policy)
	db := s.options.DB
	address, stop := listen(t, "127.0.0.1:0", s.Serve)
	target, _ := listen(t, "127.0.0.1:0", grpcapi.New(db, grpcapi.Options{Log: s.options.Log, Guard: s.options.Guard}).Serve)
	conn, err := grpc.NewClient(target, grpc.WithTransportCredentials(insecure.NewCredentials()))
	must(t, err)
	defer conn.Close()

	t.Log("the page asks for a token")
	b.do(chromedp.Navigate("http://" + address))
	b.see("login", "needs a token")
	b.press("token", "no"+kb.Enter)
	b.see("login", "does not accept")
	b.press("token", "look"+kb.Enter)
	b.see("list-note", "No lightpaths yet")
	b.see("sessions", "10.0.0.1")
	b.awaitHighlight(false)

	t.Log("reserved and reported lightpaths appear")
	_, err = rwav1.NewRWAServiceClient(conn).AddLightpath(metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer change"),
		&rwav1.AddLightpathRequest{
			Id: "first", Labels: map[string]string{"note": markup}, Protection: &rwav1.Protection{},
			What: &rwav1.AddLightpathRequest_Demand{Demand: &rwav1.Demand{Source: "A", Destination: script}},
		})
	must(t, err)
	_, err = db.Attach("10.0.0.1", time.Minute).Report(t.Context(), []ted.Report{{
		ID: ted.ReportID{LSP: 1, Instance: 1}, Name: "theirs", Route: ted.Route{{Link: "A-B", From: "B", To: "A", MHz: network.Grid().MHz(9)}},
	}})
	must(t, err)
	b.see("lightpaths", "reserved, protected")
	b.see("lightpaths", "reported")

	t.Log("the keyboard picks them, and reads the grid")
	b.press("list-on", kb.Tab)
	b.do(chromedp.KeyEvent(" "))
	b.see("picked", "Backup A → B → "+script)
	b.see("picked", "note="+markup)
	b.awaitHighlight(true)
	b.do(chromedp.KeyEvent(kb.ArrowDown + " "))
	b.see("picked", "theirs reported by 10.0.0.1")
	b.press("grid", kb.Home)
	b.see("grid-readout", "is free · B → A: 1 of")
	for range 9 {
		b.do(chromedp.KeyEvent(kb.ArrowRight))
	}
	b.see("grid-readout", "is in use · B → A")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.awaitHighlight(false)

	t.Log("the form tries requests, and reserves nothing")
	before := db.Stats().Revision
	b.press("source", "A")
	b.press("destination", script+kb.Enter)
	b.see("answer", "Route A → "+script+" · channel 1 (")
	b.awaitHighlight(true)
	b.press("destination", "Z"+kb.Enter)
	b.see("answer", "Blocked: no route")
	b.press("destination", "Q"+kb.Enter)
	b.see("answer", `"Q"`)
	if db.Stats().Revision != before {
		t.Error("trying a request changed the network")
	}

	t.Log("names stay text")
	b.see("name", markup)
	b.await(`document.scripts.length === 1 && document.images.length === 1 && location.search === ""`)

	t.Log("the page outlives a restart with another topology")
	stop()
	b.see("connection", "Not live")
	listen(t, address, newServer(t, policy).Serve)
	b.see("list-note", "No lightpaths yet")
	b.see("figures", "14")
	b.see("connection", "● Live")
}
