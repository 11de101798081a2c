package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// briefAnswer gives the JSON of an answer as "LINK:CHANNEL/BACK .." or its reason.
func briefAnswer(t *testing.T, text string) string {
	t.Helper()
	var a answer
	if err := json.Unmarshal([]byte(text), &a); err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	var hops []string
	for _, hop := range a.Hops {
		word := hop.Link
		if hop.Channel != nil {
			word += fmt.Sprint(":", *hop.Channel)
		}
		if hop.ReverseChannel != nil {
			word += fmt.Sprint("/", *hop.ReverseChannel)
		}
		hops = append(hops, word)
	}
	return a.Reason + strings.Join(hops, " ")
}

func TestRouteFlagsHereAndOnAServer(t *testing.T) {
	server := serveKite(t)
	for flags, want := range map[string]string{
		"":                                  "AB:2 DB:2",
		"--mode route --usable":             "AB DB",
		"--mode assign --via AC,BC,DB":      "AC:0 BC:0 DB:0",
		"--mode assign --via-nodes A,B,C,D": "AB:1 BC:1 CD:1",
		"--bidirectional same":              "AB:2/2 DB:2/2",
		"--algorithm first-fit --k 1 --channels 0": "no_wavelength",
		"--algorithm random --seed 3 --channels 3": "AB:3 DB:3",
		"--policy least-used":                      "AB:3 DB:3",
		"--metric hops":                            "AD:3",
		"--objective MBP":                          "AC:0 CD:0",
		"--objective link-wavelengths":             "AD:3",
		"--include-node C --next-link BC":          "AC:0 BC:0 DB:0",
		"--include-node B --include-node C":        "AB:1 BC:1 CD:1",
		"--include-link CD":                        "AC:0 CD:0",
		"--next-node D":                            "AD:3",
		"--exclude-node B --exclude-link CD":       "AD:3",
		"--exclude-srlg 7":                         "AC:0 CD:0",
		"--avoid-node B --avoid-link AC":           "AD:3",
		"--avoid-srlg 7 --max-te 20":               "AB:2 DB:2",
		"--exclude-groups 0x1":                     "AC:0 CD:0",
		"--include-any-group 6":                    "AC:0 CD:0",
		"--include-all-groups 6":                   "AD:3",
		"--max-hops 1":                             "AD:3",
		"--max-hops 0":                             "no_route",
		"--max-igp 1":                              "AD:3",
		"--max-km 19.5":                            "no_route",
		"--gbps 400":                               "no_route",
		"--max-steps 1 --channels 0":               "search_limit",
		"--channels DB=0-1":                        "AC:0 CD:0",
		"--bidirectional any --downstream-channels 3 --upstream-channels AB=1": "AB:3/1 DB:3/1",
	} {
		got := invoke(t, "route A D --topology KITE --json "+flags)
		status := 0
		if strings.Contains(want, "_") {
			status = 1
		}
		if got.status != status || got.stderr != "" || briefAnswer(t, got.stdout) != want {
			t.Errorf("%s: got %+v, want %s", flags, got, want)
		}
		for _, line := range []string{"route A D " + flags, "route A D --json " + flags} {
			if here, there := invoke(t, line+" --topology KITE"), invoke(t, line+" --server "+server); here != there {
				t.Errorf("%s: %+v here, but %+v from a server", line, here, there)
			}
		}
	}
	for _, line := range []string{"topology show", "route A D --exclude-link XY"} {
		if here, there := invoke(t, line+" --topology KITE"), invoke(t, line+" --server "+server); here != there {
			t.Errorf("%s: %+v here, but %+v from a server", line, here, there)
		}
	}
}

func TestRouteTable(t *testing.T) {
	const want = `2 hops, cost 20 (te)

LINK  FROM  TO  CHANNEL         CHANNEL BACK    USABLE  USABLE BACK
AB    A     B   2 (191.45 THz)  0 (191.35 THz)  2-3     0-3
DB    B     D   2 (191.45 THz)  0 (191.35 THz)  2-3     0-3
`
	if got := invoke(t, "route A D --topology KITE --bidirectional any --usable"); got != (outcome{0, want, ""}) {
		t.Errorf("got %+v, want\n%s", got, want)
	}
	if got := invoke(t, "route A Island --topology KITE"); got.status != 1 || !strings.HasPrefix(got.stdout, "Blocked (no_route): ") {
		t.Errorf("got %+v", got)
	}
}

func TestRouteJSON(t *testing.T) {
	for flags, want := range map[string]string{
		"":             `{"found":true,"cost":20,"metric":"te","hops":[{"link":"AC","from":"A","to":"C","channel":0,"thz":191.35}]}`,
		"--mode route": `{"found":true,"cost":20,"metric":"te","lightable":true,"hops":[{"link":"AC","from":"A","to":"C"}]}`,
	} {
		var got bytes.Buffer
		if err := json.Compact(&got, []byte(invoke(t, "route A C --topology KITE --json "+flags).stdout)); err != nil || got.String() != want {
			t.Errorf("got %s, %v; want %s", got.String(), err, want)
		}
	}
}

func TestIdleSeedGetsAWarning(t *testing.T) {
	if got := invoke(t, "route A D --topology KITE --seed 2"); got.status != 0 || !strings.Contains(got.stderr, "--seed has no effect") {
		t.Errorf("got %+v", got)
	}
}

func TestFlagsAgreeAcrossCommands(t *testing.T) {
	const route, study = "route A D --topology KITE ", "simulate --topology KITE --load 1 --arrivals 10 "
	for _, command := range []string{route, study, "lightpath add A D --server 127.0.0.1:0 ", "topology draw KITE -o map.svg --route A D "} {
		expectOutput(t, command+"--k 2", 2, "--k: this needs an algorithm that tries the k shortest routes")
	}
	for _, command := range []string{route, study, "optimize --topology KITE --all-pairs "} {
		expectOutput(t, command+"--protect node+srlg", 2, `--protect: unknown kind "node+srlg"`)
		expectOutput(t, command+"--bidirectional yes", 2, "--bidirectional: unknown")
	}
	expectOutput(t, "--version", 2, `did you mean "rwad version"`)
	expectOutput(t, "topology check --topology KITE", 2, "takes the topology as its argument")
}

func TestSplitNames(t *testing.T) {
	if got, err := splitNames(`a b,"c,d",e"f`); err != nil || !slices.Equal(got, []string{"a b", "c,d", `e"f`}) {
		t.Errorf("got %q, %v", got, err)
	}
}
