package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

// A step is a command line, its exit status, and part of what it prints, with
// each run of spaces and line ends as one space.
type step struct {
	line   string
	status int
	want   string
}

func play(t *testing.T, address string, steps ...step) {
	t.Helper()
	for _, s := range steps {
		got := invoke(t, s.line, "--server", address)
		if text := strings.Join(strings.Fields(got.stdout+got.stderr), " "); got.status != s.status || !strings.Contains(text, s.want) {
			t.Errorf("%s: status %d, %s\nwant %d, %s", s.line, got.status, text, s.status, s.want)
		}
	}
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLightpathLife(t *testing.T) {
	const add = "lightpath add A D --id x --hold 1h --label a=b=c"
	play(t, serveKite(t),
		step{"lightpath list --json", 0, `"lightpaths": []`},
		step{add, 0, "Lightpath x: up, 2 hops, cost 20 (te) held until"},
		step{add + " --json", 0, `{ "found": true, "repeated": true, "id": "x",`},
		step{"lightpath add D A --id x", 2, `"x"`},
		step{"lightpath add A Island", 1, "Blocked (no_route)"},
		step{"lightpath add A Island --json", 1, `{ "found": false, "reason": "no_route", "detail": "`},
		step{"lightpath add A D --exclude-node Q", 2, `--exclude-node: unknown node "Q"`},
		step{"lightpath add A D --mode route", 2, "--mode: "},
		step{"lightpath add A D --hold 25h", 2, "--hold: "},
		step{"lightpath add A C --id y --bidirectional different --metric hops", 0, "cost 1 (hops)"},
		step{"lightpath confirm x", 0, "Confirmed x."},
		step{"lightpath get x", 0, "cost 20 (te) labels a=b=c"},
		step{"lightpath get y --json", 0, `"channel": 0, "thz": 191.35, "reverse_channel": 1`},
		step{"lightpath list", 0, "x up A > B > D 2 (191.45 THz) a=b=c y up A > C 0 (191.35 THz) 1 (191.4 THz)"},
		step{"lightpath list --label a=b=c", 0, "1 lightpath at"},
		step{"lightpath list --link AC", 0, "1 lightpath at"},
		step{"lightpath list --link AC --node D", 0, "0 lightpaths at"},
		step{"lightpath remove x", 0, "Removed x."},
		step{"lightpath remove x", 2, `"x"`},
		step{"lightpath remove y --json", 0, `"id": "y"`},
	)
}

func TestReserveAGivenPath(t *testing.T) {
	address := serveKite(t)
	route := invoke(t, "route A D --topology KITE --bidirectional different --channels 2-3 --exclude-node B --usable --json").stdout
	add := "lightpath add --path "
	play(t, address,
		step{add + writeFile(t, "\ufeff"+route) + " --id x", 0, "AC A C 2 (191.45 THz) 3 (191.5 THz)"},
		step{add + writeFile(t, route), 2, "AC"},
		step{add + writeFile(t, strings.Replace(route, "191.45", "191.4", 1)), 2, "--path"},
		step{add + writeFile(t, route+route), 2, "something follows the path"},
		step{add + writeFile(t, `{"hops": [{"chanel": 1}]}`), 2, `unknown field "chanel"`},
		step{add + writeFile(t, invoke(t, "route A Island --topology KITE --json").stdout), 2, "blocked (no_route)"},
		step{add + writeFile(t, invoke(t, "route A D --topology KITE --json --mode route").stdout), 2, "hop 1 has no channel"},
		step{"lightpath list", 0, "1 lightpath at"},
	)
}

func FuzzParsePath(f *testing.F) {
	f.Add(`{"found": true, "hops": [{"link": "AB", "from": "A", "to": "B", "channel": 0, "reverse_thz": 191.4}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		path, err := parsePath([]byte(text))
		if err != nil {
			return
		}
		if _, err := proto.Marshal(path); err != nil || len(path.GetHops()) == 0 {
			t.Errorf("accepted %v: %v", path, err)
		}
	})
}

func TestNetworkChanges(t *testing.T) {
	play(t, serveKite(t),
		step{"lightpath add A D --id x", 0, ""},
		step{"lightpath add A B --id y --max-hops 1", 0, ""},
		step{"link down AB --from B --json", 0, `{ "total": 0, "lightpaths": [] }`},
		step{"link down AB", 0, "Link AB is down, which affects 2 lightpaths. ID CONDITION ROUTE CHANNEL x down"},
		step{"link down ABB", 2, `did you mean "AB"`},
		step{"lightpath reroute --all", 1, "1 lightpath rerouted, 1 blocked ID CONDITION ROUTE CHANNEL x up A > C > D 0 (191.35 THz) y is blocked (no_route)"},
		step{"lightpath reroute y --json", 1, `"rerouted": [], "blocked": [ { "id": "y", "reason": "no_route"`},
		step{"link up AB", 0, "y up"},
		step{"lightpath reroute --all", 0, "0 lightpaths rerouted, 0 blocked"},
		step{"node down C", 0, "x down"},
		step{"lightpath reroute nothing x", 2, "x up A > B > D"},
		step{"node up C", 0, "Node C is up, which affects 0 lightpaths."},
		step{"link mark AC 0-1 --from A", 0, "Channels 0-1 of link AC from A are marked"},
		step{"route A C", 0, "2 (191.45 THz)"},
		step{"link unmark AC 0", 0, "unmarked"},
		step{"route A C", 0, "0 (191.35 THz)"},
		step{"link mark AC 4", 2, "no channel 4"},
		step{"topology replace KITE --wavelengths 8 --json", 0, `{ "total": 0, "stranded": [] }`},
		step{"topology replace nsfnet", 2, "would strand 2 lightpaths; --force goes ahead all the same x: "},
		step{"topology show", 0, "8 channels"},
		step{"topology replace nsfnet --force", 0, "with 2 lightpaths stranded. x: "},
		step{"lightpath get x", 0, "Lightpath x: stranded"},
	)
}

func TestWatchFromAList(t *testing.T) {
	address := serveKite(t)
	var list struct{ Revision json.Number }
	if err := json.Unmarshal([]byte(invoke(t, "lightpath list --json --server", address).stdout), &list); err != nil {
		t.Fatal(err)
	}
	watch := "watch --after " + list.Revision.String()
	play(t, address,
		step{"lightpath add A C --id x", 0, ""},
		step{"link down AC --from A", 0, ""},
		step{"node down B", 0, ""},
		step{watch + " --count 1", 0, "added lightpath x: A > C, channel 0 (191.35 THz)"},
		step{watch + " --count 2 --json", 0, `"kind":"went_down","link":"AC","from":"A"}`},
		step{watch + " --count 3", 0, "went_down node B"},
	)
}

func TestExportAndImport(t *testing.T) {
	from, backup := serveKite(t), writeFile(t, "an older backup")
	play(t, from, step{"lightpath add A C --id x", 0, ""}, step{"state export " + backup, 0, ""})
	printed := invoke(t, "state export --server", from).stdout
	play(t, serveKite(t),
		step{"state import " + writeFile(t, printed[:len(printed)/2]), 2, ""},
		step{"state import " + t.TempDir(), 2, "is a directory"},
		step{"lightpath list", 0, "0 lightpaths"},
		step{"state import " + backup, 0, "Imported "},
		step{"state import --json " + writeFile(t, printed), 0, `"added": 0`},
		step{"lightpath get x", 0, "AC A C 0 (191.35 THz)"},
	)
}

func TestMistakesNeedNoServer(t *testing.T) {
	play(t, "127.0.0.1:0",
		step{"lightpath add A", 2, "missing TO"},
		step{"lightpath add A B --id=", 2, "--id: a name cannot be empty"},
		step{"lightpath add A B --hold 0s", 2, "--hold: 0s is not more than 0"},
		step{"lightpath add A B --label a", 2, `--label: "a" is not KEY=VALUE`},
		step{"lightpath add A B --label a=1 --label a=2", 2, `"a" is given twice`},
		step{"lightpath add A B --path x", 2, "either FROM and TO, or --path"},
		step{"lightpath add --path x --max-hops 2", 2, "--max-hops cannot go with --path"},
		step{"lightpath list --link a --link b", 2, "--link: give it only once"},
		step{"lightpath get \xff", 2, "ID: "},
		step{"lightpath reroute", 2, "either some ids, or --all"},
		step{"lightpath reroute x --all", 2, "either some ids, or --all"},
		step{"link mark AB x", 2, "CHANNELS: "},
		step{"watch --timeout 0s", 2, "--timeout: 0s"},
		step{"peers --tls-cert x", 2, "both --tls-cert and --tls-key"},
		step{"peers --tls-ca=", 2, "--tls-ca is empty"},
		step{"peers --tls-name x --tls=false", 2, "--tls=false cannot go"},
		step{"peers --token-file " + writeFile(t, "\n"), 2, "holds no token"},
	)
}

func TestPinsAndConditions(t *testing.T) {
	play(t, serveKite(t),
		step{"lightpath add A D --id x --pinned", 0, "pinned no plan moves it"},
		step{"lightpath add A C --id y", 0, "Lightpath y"},
		step{"link down AB", 0, "x down pinned A > B > D"},
		step{"lightpath list --condition down", 0, "1 lightpath at revision"},
		step{"lightpath list --condition down --json", 0, `"id": "x"`},
		step{"lightpath list --condition up", 0, "y up A > C"},
		step{"lightpath list --condition stranded", 0, "0 lightpaths"},
		step{"lightpath list --condition dwn", 2, `"down"`},
		step{"lightpath list --condition up --condition down", 2, "only once"},
		step{"lightpath unpin x", 0, "Unpinned x."},
		step{"lightpath pin y --json", 0, `"pinned": true`},
		step{"lightpath list", 0, "x down A > B > D"},
		step{"lightpath pin z", 2, "no such lightpath"},
	)
}

func TestALightpathShowsWhatTheServerSaysOfIt(t *testing.T) {
	added := &rwav1.Demand{Metric: rwav1.Metric_METRIC_KM}
	for want, m := range map[string]*rwav1.Lightpath{
		`"metric":"hops"`: {Demand: added, Metric: rwav1.Metric_METRIC_HOPS},
		`"metric":"km"`:   {Demand: added},
		`"stale":true`:    {Report: &rwav1.Report{Peer: "10.0.0.1", Stale: true}},
	} {
		if got, err := json.Marshal(newLightpathEntry(m)); !strings.Contains(string(got), want) {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}
