package grpcapi

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const (
	grouped = "testdata/groups.yaml"
	aToB    = `source: "A" destination: "B" `
)

// inShort gives a path as "g one:0 g", or nothing if there is none.
func inShort(p *rwav1.Path) string {
	words := []string{p.GetFromGroup()}
	for _, hop := range p.GetHops() {
		words = append(words, fmt.Sprintf("%s:%d", hop.GetLink(), hop.GetChannel().GetIndex()))
	}
	return strings.TrimSpace(strings.Join(append(words, p.GetToGroup()), " "))
}

func wantPath(t *testing.T, p *rwav1.Path, want string) {
	t.Helper()
	if got := inShort(p); got != want {
		t.Errorf("path %q, want %q", got, want)
	}
}

// wantAnswers computes each request, and wants its paths, its reason or its error to start so.
func (c caller) wantAnswers(cases map[string]string) {
	c.t.Helper()
	for text, want := range cases {
		out, err := c.Compute(c.t.Context(), parse(c.t, &rwav1.ComputeRequest{}, text))
		got := inShort(out.GetPath())
		for _, other := range append(out.GetAlternatives(), out.GetBackup()) {
			got += "|" + inShort(other)
		}
		if field, _, bad := Violation(err); bad {
			got = field
		} else if out.GetBlocked() != nil {
			got = out.GetBlocked().GetReason().String()
		}
		if strings.TrimSuffix(got, "|") != want {
			c.t.Errorf("%s: got %q, %v, want %q", text, got, err, want)
		}
	}
}

func TestGroupsLatencyAndAlternatives(t *testing.T) {
	const taken = `demand {` + aToB + `} assume_taken {groups {node: "A" channels {indexes: 0} `
	newCaller(t, grouped).wantAnswers(map[string]string{
		`demand {source: "xpdr" destination: "far"}`:                     "h three:0 far",
		`demand {source: "g" destination: "C"}`:                          "demand.source",
		`demand {` + aToB + `metric: METRIC_LATENCY}`:                    "g three:0 g",
		`demand {` + aToB + `bounds {metric: METRIC_LATENCY max: 20}}`:   "g two:0 g",
		taken + `group: "g"}}`:                                           "h one:0 g",
		taken + `group: "far"}}`:                                         "assume_taken.groups[0].group",
		`demand {` + aToB + `} alternatives: 9`:                          "g one:0 g|g one:0 g|g two:0 g|g three:0 g|g AC:0 CB:0 g",
		`demand {` + aToB + `bounds {max: 0.5}} alternatives: 2`:         "REASON_NO_ROUTE",
		`demand {` + aToB + `} alternatives: 65`:                         "alternatives",
		`demand {` + aToB + `} alternatives: 2 protection {}`:            "alternatives",
		`demand {` + aToB + `diverse_from {id: "nobody"}}`:               "demand.diverse_from[0].id",
		`demand {` + aToB + `diverse_from {}}`:                           "demand.diverse_from[0].id",
		`demand {` + aToB + `diverse_from {id: "x" diverse: [0]}}`:       "demand.diverse_from[0].diverse[0]",
		`demand {` + aToB + `diverse_from {id: "nobody"}} protection {}`: "demand.diverse_from[0].id",
	})
}

func TestAListThatTheBudgetEndsSaysSo(t *testing.T) {
	c, cut := newCaller(t, grouped), false
	for steps := 1; steps < 2000; steps += 1 + steps/8 {
		out, err := c.Compute(t.Context(), parse(t, &rwav1.ComputeRequest{}, fmt.Sprintf(`demand {%s max_steps: %d} alternatives: 4`, aToB, steps)))
		if n := len(out.GetAlternatives()); err != nil || out.GetAlternativesCutShort() != (n > 0 && n < 4) {
			t.Fatalf("with %d steps: %v, %v", steps, out, err)
		}
		cut = cut || out.GetAlternativesCutShort()
	}
	if !cut {
		t.Error("no list was cut short")
	}
}

func TestAnEndThatIsHeldToAGroupStaysThere(t *testing.T) {
	for _, request := range []string{
		`demand {source: "xpdr" destination: "B" channels {allowed {indexes: 0}}}`,
		`path {from_group: "h" hops {link: "one" from_node: "A" channel {index: 0}}}`,
	} {
		c := newCaller(t, grouped)
		c.add(`id: "x" ` + request)
		c.ok(c.SetLinkState(t.Context(), parse(t, &rwav1.SetLinkStateRequest{}, `link: "one" down: true`)))
		c.ok(c.reroute(`id: "x"`))
		wantPath(t, c.get("x").GetPath(), "h two:0 g")
		c.ok(c.SetLinkState(t.Context(), parse(t, &rwav1.SetLinkStateRequest{}, `link: "one" down: false`)))
		c.ok(c.apply(c.plan(`break_before_make: true`).GetSteps()...))
		if p := c.get("x").GetPath(); p.GetFromGroup() != "h" || p.GetCost() != 1 {
			t.Errorf("after a plan: %s", inShort(p))
		}
	}
}

func TestAPairKeepsItsGroupsWhenOnePathMoves(t *testing.T) {
	c := newCaller(t, grouped)
	before := c.add(`id: "x" demand {source: "xpdr" destination: "B"} protection {}`).GetLightpath()
	file, err := os.ReadFile(grouped)
	c.ok(file, err)
	// A fresh export has the primary's link down, and the backup's channel occupied.
	taken := fmt.Sprintf("name: two, occupied: [%d],", before.GetBackup().GetPath().GetHops()[0].GetChannel().GetIndex())
	fresh := strings.NewReplacer("name: one,", "name: one, down: true,", "name: two,", taken).Replace(string(file))
	c.ok(c.ReplaceTopology(t.Context(), &rwav1.ReplaceTopologyRequest{Content: []byte(fresh)}))
	c.ok(c.reroute(`id: "x"`))
	after := c.get("x")
	wantPath(t, after.GetBackup().GetPath(), inShort(before.GetBackup().GetPath()))
	wantPath(t, after.GetPath(), strings.Replace(inShort(before.GetPath()), "one", "three", 1))
}

func TestDiverseFrom(t *testing.T) {
	c := newCaller(t, grouped)
	c.add(`id: "x" demand {` + aToB + `}`)
	c.add(`id: "passes" demand {source: "A" destination: "D"}`)
	c.wantAnswers(map[string]string{
		`demand {source: "B" destination: "A" diverse_from {id: "x" diverse: DIVERSITY_NODE}}`:      "g two:0 g",
		`demand {source: "B" destination: "A" diverse_from {id: "x" diverse: DIVERSITY_SRLG}}`:      "g three:0 g",
		`demand {source: "C" destination: "B" diverse_from {id: "passes"}}`:                         "CB:1 g",
		`demand {source: "C" destination: "B" diverse_from {id: "passes" diverse: DIVERSITY_NODE}}`: "REASON_NO_ROUTE",
	})
	c.ok(c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: "passes"}))

	const fromX = `demand {source: "B" destination: "A" diverse_from {id: "x"}}`
	pair := c.add(`id: "pair" protection {} ` + fromX).GetLightpath()
	if pair.GetPath().GetCost() != 2 || pair.GetBackup().GetPath().GetCost() != 3 {
		t.Errorf("a pair: %v", pair)
	}
	if out, err := c.Compute(t.Context(), parse(t, &rwav1.ComputeRequest{}, `demand {`+aToB+`diverse_from {id: "x"} diverse_from {id: "pair"}}`)); out.GetPath().GetCost() != 10 {
		t.Errorf("apart from both paths of a pair: %v, %v", out, err)
	}
	c.ok(c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: "pair"}))

	set := parse(t, &rwav1.AddLightpathSetRequest{}, `id: "s" set {demands {count: 2 `+fromX+`}}`)
	if out, err := c.Optimize(t.Context(), &rwav1.OptimizeRequest{Set: set.GetSet()}); out.GetSolution().GetValue() != 4 {
		t.Errorf("a set: %v, %v", out, err)
	}
	c.ok(c.AddLightpathSet(t.Context(), set))
	if plan := c.plan(``); len(plan.GetFixed()) != 3 || c.get("s/1").GetPath().GetCost() != 2 {
		t.Errorf("a plan may move either side: %v", plan)
	}
	_, err := c.reroute(`id: "x" demand {` + aToB + `diverse_from {id: "x"}}`)
	wantCode(t, err, codes.InvalidArgument)

	c.ok(c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: "x"}))
	if out, err := c.AddLightpathSet(t.Context(), set); !out.GetRepeated() {
		t.Errorf("a late retry: %v, %v", out, err)
	}
	if out, err := c.reroute(`id: "s/0"`); out.GetLightpath().GetPath().GetCost() != 1 {
		t.Errorf("with the other removed: %v, %v", out, err)
	}
}

func TestAGivenSetIsReservedWholeOrNotAtAll(t *testing.T) {
	c := newCaller(t, grouped)
	on := func(link string, channel int) string {
		return fmt.Sprintf(` {hops {link: %q from_node: "A" channel {index: %d}}} `, link, channel)
	}
	add := func(text string) (*rwav1.AddLightpathSetResponse, error) {
		return c.AddLightpathSet(t.Context(), parse(t, &rwav1.AddLightpathSetRequest{}, `id: "s" labels {key: "k" value: "v"} `+text))
	}
	first, pair := `given {path`+on("AC", 0)+`}`, `given {path`+on("one", 0)+`backup`+on("two", 1)
	for text, want := range map[string]string{
		first + first: `lightpath "s/1": the path is not available`,
		first + `given {path` + on("one", 0) + `backup` + on("two", 0) + `}`: `lightpath "s/1": the backup is not available`,
		first + pair + `protection {diverse: DIVERSITY_SRLG}}`:               "given[1].backup: it shares risk group 7",
		first + pair + `protection {channels: CHANNEL_RELATION_SAME}}`:       "given[1].backup: it is not on",
		first + pair + `labels {key: "k"}}`:                                  "given[1].labels",
		first + `given {protection {}}`:                                      "given[1].protection",
		first + `given {}`:                                                   "given[1].path.hops",
		first + `set {}`:                                                     "given: cannot go with",
	} {
		_, err := add(text)
		if ids, _ := c.ids(``); err == nil || !strings.Contains(err.Error(), want) || len(ids) > 0 {
			t.Errorf("%s: %v, and %v are reserved; want %s", text, err, ids, want)
		}
	}
	for _, repeated := range []bool{false, true} {
		if out, err := add(first + pair + `}`); out.GetRepeated() != repeated || out.GetReserved().GetTotal() != 2 {
			t.Errorf("%v, %v", out, err)
		}
	}
	wantPath(t, c.get("s/1").GetPath(), "h one:0 g")
	wantPath(t, c.get("s/1").GetBackup().GetPath(), "g two:1 g")
	_, err := add(first)
	wantCode(t, err, codes.AlreadyExists)
}
