package server

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func TestTopologyChanges(t *testing.T) {
	site, reload := newSite(t), make(chan os.Signal)
	draw := func(links string) {
		site.write("net.yaml", "nodes: [{name: A}, {name: B}, {name: C}]\nlinks: ["+links+"]")
	}
	start := func(force bool) (instance, rwav1.RWAServiceClient) {
		c := must(site.load("version: 1\ntopology: net.yaml\ndata: data", Flags{Listen: anyPorts, Force: force})).Config
		c.Reload = reload
		s := launch(t, c)
		return s, rwav1.NewRWAServiceClient(s.dial(nil))
	}
	const ab, bc = "{from: A, to: B},", "{from: B, to: C},"
	draw(ab)
	s, client := start(false)
	must(add(t.Context(), client, &rwav1.Demand{Source: "A", Destination: "B"}))

	for _, step := range []struct{ links, log string }{{ab + bc, "topology reloaded"}, {bc, "stranded:[first]"}, {"{", "net.yaml"}} {
		s.log.Reset()
		draw(step.links)
		reload <- syscall.SIGHUP
		for t.Context().Err() == nil && !strings.Contains(s.logged(), "reloaded") {
			must(client.ListAlgorithms(t.Context(), &rwav1.ListAlgorithmsRequest{})) // passes the time
		}
		links := must(client.GetTopology(t.Context(), &rwav1.GetTopologyRequest{})).GetTopology().GetLinks()
		if len(links) != 4 || !strings.Contains(s.logged(), step.log) {
			t.Errorf("%s: %d links, and the log is %s", step.links, len(links), s.logged())
		}
	}
	if err := s.stop(); err != nil {
		t.Fatal(err)
	}

	draw(bc)
	s, client = start(false)
	_, _ = client.ListAlgorithms(t.Context(), &rwav1.ListAlgorithmsRequest{}) // returns once the start is decided
	if err := s.stop(); err == nil || !strings.Contains(err.Error(), `"first"`) || !strings.Contains(err.Error(), "--force") {
		t.Fatalf("a start that strands a lightpath: %v", err)
	}
	_, client = start(true)
	if out, err := client.GetLightpath(t.Context(), &rwav1.GetLightpathRequest{Id: "first"}); out.GetLightpath().GetProblem() == "" {
		t.Errorf("after a forced start: %v, %v", out, err)
	}
}

func TestDefaultDirectory(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the fallback differs by system")
	}
	home := t.TempDir()
	t.Setenv("HOME", home)
	for state, want := range map[string]string{home: "rwad", "": ".local/state/rwad", "relative": ".local/state/rwad"} {
		t.Setenv("XDG_STATE_HOME", state)
		var s Store
		if err := s.SetDefault(); err != nil || s.Dir != filepath.Join(home, want) {
			t.Errorf("XDG_STATE_HOME=%s: %v, %v", state, s, err)
		}
	}
}
