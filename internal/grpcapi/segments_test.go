package grpcapi

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

// threeSites joins A to D through B, C or E, each dearer than the last and with one regenerator.
// A link has 21 dB and two have 18, so the mode needs a regenerator on each route.
const threeSites = `grid: {slice_ghz: 12.5, slices: 32}
transceivers: [{name: T, modes: [{name: M, gbps: 100, ghz: 37.5, min_gsnr_db: 20}]}]
nodes: [{name: A}, {name: B, regenerators: 1}, {name: C, regenerators: 1}, {name: D}, {name: E, regenerators: 1}]
links:
  - {name: AB, from: A, to: B, gsnr_db: 21}
  - {name: BD, from: B, to: D, gsnr_db: 21}
  - {name: AC, from: A, to: C, gsnr_db: 21, te_metric: 2}
  - {name: CD, from: C, to: D, gsnr_db: 21, te_metric: 2}
  - {name: AE, from: A, to: E, gsnr_db: 21, te_metric: 3}
  - {name: ED, from: E, to: D, gsnr_db: 21, te_metric: 3}
`

const rateAD = `demand {source: "A" destination: "D" gbps: 100}`

func callerOnThreeSites(t *testing.T) caller {
	c := newCaller(t, kite)
	c.ok(c.replace(threeSites, ""))
	return c
}

// wantSegments compares a path's segments, each as its ends and its margin.
func wantSegments(t *testing.T, path *rwav1.Path, want string) {
	t.Helper()
	var got []string
	for _, s := range path.GetSegments() {
		got = append(got, fmt.Sprintf("%s%s:%.2f", s.GetFromNode(), s.GetToNode(), s.GetMarginDb()))
	}
	if strings.Join(got, " ") != want {
		t.Errorf("got the segments %v, want %s", got, want)
	}
}

// wantRegenerators compares the names of the nodes that have regenerators in use, once for each.
func (c caller) wantRegenerators(want string) {
	c.t.Helper()
	out, err := c.GetTopology(c.t.Context(), &rwav1.GetTopologyRequest{})
	c.ok(out, err)
	got := ""
	for _, node := range out.GetTopology().GetNodes() {
		got += strings.Repeat(node.GetName(), int(node.GetRegenerators().GetInUse()))
	}
	if got != want {
		c.t.Errorf("regenerators are in use at %q, want %q", got, want)
	}
}

func (c caller) compute(text string) *rwav1.ComputeResponse {
	c.t.Helper()
	out, err := c.Compute(c.t.Context(), parse(c.t, &rwav1.ComputeRequest{}, text))
	c.ok(out, err)
	return out
}

func (c caller) setLink(link string, down bool) {
	c.t.Helper()
	c.ok(c.SetLinkState(c.t.Context(), &rwav1.SetLinkStateRequest{Link: link, Down: &down}))
}

func TestComputeGivesSegmentsAndTheNearestMiss(t *testing.T) {
	c := callerOnThreeSites(t)
	path := c.compute(rateAD).GetPath()
	wantSegments(t, path, "AB:1.00 BD:1.00")
	if hops := path.GetHops(); hops[0].GetRegenerated() || !hops[1].GetRegenerated() || path.GetSegments()[0].GetElements() != nil {
		t.Errorf("got %v", path)
	}
	wantSegments(t, c.compute(rateAD+` assume_taken {regenerators: "B"}`).GetPath(), "AC:1.00 CD:1.00")
	if pair := c.compute(rateAD + ` want_elements: true protection {}`); pair.GetBackup().GetSegments()[1].GetElements() == nil {
		t.Errorf("the backup has no elements: %v", pair)
	}

	c.ok(c.replace(strings.ReplaceAll(threeSites, "regenerators: 1", "regenerators: 0"), ""))
	if blocked := c.compute(rateAD).GetBlocked(); blocked.GetReason() != rwav1.Reason_REASON_OUT_OF_REACH || blocked.GetNearestMiss() != nil {
		t.Errorf("unexplained: %v", blocked)
	}
	for _, blocked := range []*rwav1.Blocked{
		c.compute(rateAD + ` explain: true`).GetBlocked(), c.compute(rateAD + ` explain: true protection {}`).GetBlocked(),
		c.add(rateAD + ` explain: true`).GetBlocked(), c.add(rateAD + ` explain: true protection {}`).GetBlocked(),
	} {
		wantSegments(t, blocked.GetNearestMiss(), "AD:-2.01")
	}
	miss := c.compute(rateAD + ` explain: true want_elements: true`).GetBlocked().GetNearestMiss()
	if miss.GetHops()[0].GetChannel() != nil || miss.GetSegments()[0].GetElements() == nil {
		t.Errorf("got %v", miss)
	}
}

func TestALightpathKeepsItsCarrierWidth(t *testing.T) {
	c := callerOnThreeSites(t)
	c.add(`id: "given" path {transceiver: "T" transceiver_mode: "M" carriers: 1 carrier_ghz: 50
		hops {link: "AC" from_node: "A" channel {index: 0 slices: 4}} hops {link: "CD" from_node: "C" channel {index: 9 slices: 4} regenerated: true}}`)
	c.wantRegenerators("C")
	for _, step := range []struct {
		resize string
		ghz    float64
	}{{resize: "", ghz: 50}, {resize: "resize {carrier_ghz: 62.5}", ghz: 62.5}, {resize: "", ghz: 62.5}} {
		c.ok(c.reroute(`id: "given" ` + step.resize))
		if path := c.get("given").GetPath(); path.GetGhz() != step.ghz || path.GetCarrierGhz() != step.ghz {
			t.Errorf("after %q: %v", step.resize, path)
		}
	}
	c.wantRegenerators("B")
}

func TestTheSlicesOfADemandGoStaleWithItsGrid(t *testing.T) {
	c := callerOnThreeSites(t)
	c.add(`id: "x" demand {source: "A" destination: "D" gbps: 100 slices: 6}`)
	c.ok(c.replace(strings.Replace(threeSites, "slice_ghz: 12.5", "slice_ghz: 6.25", 1), ""))
	_, err := c.reroute(`id: "x"`)
	wantCode(t, err, codes.FailedPrecondition)
}

func TestThePathThatIsUpKeepsItsRegenerator(t *testing.T) {
	for _, relation := range []string{"ANY", "SAME", "DIFFERENT"} {
		c := callerOnThreeSites(t)
		l := c.add(`id: "p" ` + rateAD + ` protection {diverse: DIVERSITY_NODE channels: CHANNEL_RELATION_` + relation + `}`).GetLightpath()
		wantSegments(t, l.GetBackup().GetPath(), "AC:1.00 CD:1.00")
		c.wantRegenerators("BC")
		wantSlice := uint32(0)
		if relation == "DIFFERENT" && l.GetBackup().GetPath().GetHops()[0].GetChannel().GetIndex() == 0 {
			wantSlice = 3
		}
		c.setLink("BD", true)
		c.ok(c.reroute(`id: "p"`))
		moved := c.get("p")
		wantSegments(t, moved.GetPath(), "AE:1.00 ED:1.00")
		if !proto.Equal(moved.GetBackup(), l.GetBackup()) || moved.GetPath().GetHops()[0].GetChannel().GetIndex() != wantSlice {
			t.Errorf("%s: got %v", relation, moved)
		}
		c.wantRegenerators("CE")
	}
}

func TestAPlanHoldsTheRegeneratorsOfBothPaths(t *testing.T) {
	c := callerOnThreeSites(t)
	c.setLink("AB", true)
	c.add(`id: "x" demand {source: "A" destination: "D" gbps: 100 carrier_ghz: 50}`)
	c.setLink("AB", false)
	steps := c.plan("").GetSteps()
	if len(steps) != 2 {
		t.Fatalf("steps: %v", steps)
	}
	c.ok(c.apply(steps[0]))
	wantSegments(t, c.get("x").GetNext().GetPath(), "AB:1.00 BD:1.00")
	c.wantRegenerators("BC")
	c.ok(c.apply(steps[1]))
	c.wantRegenerators("B")
	if path := c.get("x").GetPath(); path.GetCarrierGhz() != 50 {
		t.Errorf("got %v", path)
	}
}

func TestASetIsReservedWithinThePools(t *testing.T) {
	c := callerOnThreeSites(t)
	for _, step := range []struct{ count, want string }{{count: "4", want: ""}, {count: "3", want: "BCE"}} {
		c.ok(c.AddLightpathSet(t.Context(), parse(t, &rwav1.AddLightpathSetRequest{}, `options {max_rounds: 3} set {demands {`+rateAD+` count: `+step.count+`}}`)))
		c.wantRegenerators(step.want)
	}
}

func TestAStrandedLightpathShowsItsSegments(t *testing.T) {
	c := callerOnThreeSites(t)
	c.add(`id: "x" ` + rateAD)
	noisier := strings.Replace(threeSites, "to: D, gsnr_db: 21}", "to: D, gsnr_db: 19.5}", 1)
	_, err := c.replace(noisier, "")
	wantCode(t, err, codes.FailedPrecondition)
	c.ok(c.replace(noisier, "force: true"))
	wantSegments(t, c.get("x").GetPath(), "AB:1.00 BD:-0.50")
	c.ok(c.replace(strings.Replace(threeSites, "name: M", "name: other", 1), "force: true"))
	l := c.get("x")
	if segments := l.GetPath().GetSegments(); l.GetCondition() != rwav1.Condition_CONDITION_STRANDED || len(segments) != 2 || segments[0].GsnrDb != nil {
		t.Errorf("without its mode: %v", l)
	}
}
