package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// From A to D, the way by B is the shorter.
const square = `
grid: {channels: 2}
nodes: [{name: A}, {name: B}, {name: C}, {name: D}]
links:
  - {name: AB, from: A, to: B, km: 10}
  - {name: BD, from: B, to: D, km: 10}
  - {name: AC, from: A, to: C, km: 20}
  - {name: CD, from: C, to: D, km: 20}
`

var (
	aToD    = named{Ends: Ends{From: "A", To: "D"}}
	briefly = Search{TimeLimit: time.Hour, Options: optimize.Options{Workers: 1, MaxRounds: 5}}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// open returns a controller to which a stored request is the name of another destination, if anything.
func open(t *testing.T, text string) *Controller {
	t.Helper()
	db := ted.New(must(topofile.Read("test.yaml", []byte(text), topofile.Options{})).Topology)
	return New(db, func(stored []byte, ends Ends) (Demand, error) {
		ends.To = cmp.Or(string(stored), ends.To)
		return named{Ends: ends}, nil
	})
}

// named is a [Demand].
type named struct {
	Ends
	more func(*topology.Topology, *rwa.Request)
}

func (named) Locate(_ *topology.Topology, err error) error { return err }

func (d named) Resolve(t *topology.Topology, req *rwa.Request) error {
	to, err := t.FindNode(d.To)
	if err != nil {
		return invalid("demand.destination", "%v", err)
	}
	req.From, req.To, req.Bidirectional = must(t.FindNode(d.From)), to, d.Bidirectional
	if d.more != nil {
		d.more(t, req)
	}
	return nil
}

// copies is a [Set] of n lightpaths from A to D.
type copies struct {
	n      int
	groups []optimize.Group
}

func (copies) Locate(err error) error { return err }
func (copies) Name(i int) string      { return fmt.Sprint("copy ", i) }

func (s copies) Resolve(t *topology.Topology) (*optimize.Problem, error) {
	var d optimize.Demand
	err := aToD.Resolve(t, &d.Request)
	return &optimize.Problem{Demands: slices.Repeat([]optimize.Demand{d}, s.n), Groups: s.groups}, err
}

func unnamed(int) (ted.Reservation, error) { return ted.Reservation{}, nil }

func wantFirstLink(t *testing.T, route ted.Route, want string) {
	t.Helper()
	if route[0].Link != want {
		t.Errorf("the route is %v, want one by %s", route, want)
	}
}

func TestALightpathGoesRoundAFaultAndIsPlannedBack(t *testing.T) {
	c, ctx := open(t, square), t.Context()
	wantFirstLink(t, must(c.Add(ctx, Addition{Reservation: ted.Reservation{ID: "x"}, Demand: aToD})).Lightpath.Route, "AB")
	must(c.db.SetDown(ctx, ted.Element{Link: "AB"}, true))
	if plan := must(c.Reoptimize(ctx, Reoptimization{Search: briefly})); len(plan.Fixed) != 1 || plan.Solution != nil {
		t.Errorf("a lightpath that is down was considered: %+v", plan)
	}
	wantFirstLink(t, must(c.Reroute(ctx, Rerouting{ID: "x"})).Lightpath.Route, "AC")
	must(c.db.SetDown(ctx, ted.Element{Link: "AB"}, false))
	plan := must(c.Reoptimize(ctx, Reoptimization{Search: briefly}))
	if _, _, err := c.db.Apply(ctx, plan.Steps); err != nil || plan.Moved != 1 {
		t.Fatalf("%+v: %v", plan, err)
	}
	wantFirstLink(t, must(c.db.Get(ctx, "x")).Route, "AB")
}

func TestARerouteMakesNoOtherLightpath(t *testing.T) {
	c, ctx := open(t, square), t.Context()
	must(c.Add(ctx, Addition{Reservation: ted.Reservation{ID: "x", Request: []byte("gone")}, Demand: aToD}))
	for field, ends := range map[string]Ends{
		"demand.source":        {From: "B", To: "D"},
		"demand.destination":   {From: "A", To: "B"},
		"demand.bidirectional": {From: "A", To: "D", Bidirectional: rwa.SameChannel},
	} {
		_, err := c.Reroute(ctx, Rerouting{ID: "x", Demand: named{Ends: ends}})
		if bad, ok := errors.AsType[*rwa.RequestError](err); !ok || bad.Field != field {
			t.Errorf("%s: %v", field, err)
		}
	}
	if _, err := c.Reroute(ctx, Rerouting{ID: "x"}); !errors.Is(err, ErrStaleDemand) {
		t.Errorf("by a stored demand that names no node: %v", err)
	}
}

func TestARetryOutlastsItsNames(t *testing.T) {
	c, a := open(t, square), Addition{Reservation: ted.Reservation{ID: "x"}, Demand: aToD}
	first := must(c.Add(t.Context(), a))
	a.Demand = named{Ends: Ends{From: "A", To: "gone"}}
	if again := must(c.Add(t.Context(), a)); !again.Repeated || again.Lightpath != first.Lightpath {
		t.Errorf("got %+v", again)
	}
}

func TestTheOnlyLegThatIsUpStays(t *testing.T) {
	c, ctx := open(t, square), t.Context()
	l := must(c.Add(ctx, Addition{Demand: aToD, Protected: true})).Lightpath
	wantFirstLink(t, l.Route, "AB")
	wantFirstLink(t, l.Backup.Route, "AC")
	must(c.db.SetDown(ctx, ted.Element{Link: "AB"}, true))
	if out := must(c.Reroute(ctx, Rerouting{ID: l.ID})); out.Lightpath != nil || !strings.Contains(out.Blocked.Detail, "was kept") {
		t.Errorf("got %+v", out)
	}
}

func TestASetIsReservedWholeOrNotAtAll(t *testing.T) {
	c, ctx := open(t, square), t.Context()
	a := SetAddition{ID: "s", Set: copies{n: 5}, Search: briefly, Member: unnamed}
	if out := must(c.AddSet(ctx, a)); out.Solution.Found || c.db.Stats().Lightpaths != 0 {
		t.Fatalf("five lightpaths on four channels: %+v", out)
	}
	a.Set = copies{n: 3, groups: []optimize.Group{{Members: []int{0, 1}, Diverse: optimize.LinkDiverse}}}
	if out := must(c.AddSet(ctx, a)); len(out.Lightpaths) != 3 || !must(c.AddSet(ctx, a)).Repeated {
		t.Fatalf("got %+v", out)
	}
	must(c.Reroute(ctx, Rerouting{ID: "s/2"}))
	if _, err := c.Reroute(ctx, Rerouting{ID: "s/0"}); err == nil {
		t.Error("a member of a group was moved alone")
	}
}

func TestASearchThatIsEndedStillAnswers(t *testing.T) {
	ended, end := context.WithCancel(t.Context())
	end()
	if s := must(open(t, square).Solve(t.Context(), copies{n: 2}, Search{Until: ended})); !s.Found && s.Reason != rwa.SearchLimit {
		t.Errorf("got %+v", s)
	}
}

func (named) DiverseFrom() []ted.DiverseFrom { return nil }

func (copies) DiverseFrom(int) []ted.DiverseFrom { return nil }
