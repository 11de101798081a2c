package ted

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// twoSites describes a ring on which A reaches C only through a regenerator: at B, or on a dearer route at D.
// A link has 21 dB, two have 18, and the mode needs 20.
func twoSites(atB, atD int) string {
	return fmt.Sprintf(`grid: {slice_ghz: 12.5, slices: 64}
transceivers: [{name: t, modes: [{name: m, gbps: 100, ghz: 37.5, min_gsnr_db: 20}]}]
nodes: [{name: A}, {name: B, regenerators: %d}, {name: C}, {name: D, regenerators: %d}]
links: [{from: A, to: B, gsnr_db: 21}, {from: B, to: C, gsnr_db: 21},
  {from: A, to: D, gsnr_db: 21, te_metric: 5}, {from: D, to: C, gsnr_db: 21, te_metric: 5}]
`, atB, atD)
}

const siteB, siteD = topology.NodeID(1), topology.NodeID(3)

var sentInM = Signal{Transceiver: "t", Mode: "m", Carriers: 1}

// throughB is a path from A to C that is regenerated at B, with the first slice of each segment.
func throughB(before, after int) rwa.Path {
	return rwa.Path{
		{Link: 0, Channel: before, ReverseChannel: rwa.NoChannel, Slices: 3},
		{Link: 2, Channel: after, ReverseChannel: rwa.NoChannel, Slices: 3, Regenerated: true},
	}
}

func wantRegenerators(t *testing.T, db *DB, atB, atD int) {
	t.Helper()
	if state := db.Snapshot(); state.RegeneratorsInUse(siteB) != atB || state.RegeneratorsInUse(siteD) != atD {
		t.Errorf("B and D have %d and %d regenerators in use, want %d and %d", state.RegeneratorsInUse(siteB), state.RegeneratorsInUse(siteD), atB, atD)
	}
}

func wantText(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func testRegenerators(t *testing.T, reopen func() store.Store) {
	db, oneWay := open(t, reopen(), twoSites(3, 1)), rwa.Request{To: 2, Gbps: 100}
	first := reserveFor(db, "first", rwa.Request{Gbps: 100, CarrierGHz: 50})
	reserveFor(db, "both ways", rwa.Request{Gbps: 100, Bidirectional: rwa.SameChannel})
	around := reserveFor(db, "around", oneWay)
	db.Close()

	db = open(t, reopen(), twoSites(3, 1))
	topo := db.Snapshot().Topology()
	wantRegenerators(t, db, 3, 1)
	if l := must(db.Get(t.Context(), "first")); !sameJSON(l, first) || l.Signal.CarrierGHz != 50 || !l.Route[1].Regenerated {
		t.Errorf("after a restart: %+v", l)
	}
	if blocked := must(db.Reserve(t.Context(), topo, Reservation{}, &oneWay)); blocked.Reason != rwa.NoWavelength {
		t.Errorf("with both pools spent: %+v", blocked)
	}
	_, err := db.ReservePath(t.Context(), topo, Reservation{Signal: sentInM}, throughB(20, 20))
	wantError(t, err, ErrTaken)
	if stays := must(db.Reroute(t.Context(), topo, around, &oneWay)); stays.Lightpath == nil {
		t.Errorf("its own regenerator is not free to it: %+v", stays)
	}
	must(db.Remove(t.Context(), "both ways"))
	must(db.Reroute(t.Context(), topo, around, &oneWay))
	wantRegenerators(t, db, 2, 0)
}

func TestAGivenPathIsJudgedWithItsMode(t *testing.T) {
	db := New(read(t, twoSites(1, 0)))
	transparent, atSource := throughB(0, 0), throughB(0, 0)
	transparent[1].Regenerated, atSource[0].Regenerated = false, true
	for name, bad := range map[string]struct {
		path   rwa.Path
		signal Signal
	}{
		"out of reach":                 {transparent, sentInM},
		"regenerated without a mode":   {throughB(0, 0), Signal{}},
		"regenerated at its source":    {atSource, sentInM},
		"carriers wider than its slot": {throughB(0, 0), Signal{Transceiver: "t", Mode: "m", Carriers: 1, CarrierGHz: 50}},
		"carriers too narrow":          {throughB(0, 0), Signal{Transceiver: "t", Mode: "m", Carriers: 1, CarrierGHz: 25}},
	} {
		_, err := db.ReservePath(t.Context(), db.Snapshot().Topology(), Reservation{Signal: bad.signal}, bad.path)
		if _, invalid := errors.AsType[*rwa.RequestError](err); !invalid {
			t.Errorf("%s: %v", name, err)
		}
	}
	must(db.ReservePath(t.Context(), db.Snapshot().Topology(), Reservation{Signal: sentInM}, throughB(0, 7)))
	wantRegenerators(t, db, 1, 0)
}

func TestATopologyMustCarryALightpathsSignal(t *testing.T) {
	file := twoSites(2, 0)
	db := open(t, storetest.NewShared().Open(), file)
	reserveFor(db, "y", rwa.Request{Gbps: 100})
	l := must(db.ReservePath(t.Context(), db.Snapshot().Topology(), Reservation{ID: "x", Signal: sentInM}, throughB(10, 20))).Lightpath
	guarded := strings.Replace(file, "slices: 64", "slices: 64, guard_ghz: 12.5", 1)
	narrowed := strings.NewReplacer("name: t,", "name: t, low_thz: 191.5, high_thz: 196,").Replace
	for text, want := range map[string]string{
		file + "margin_db: 2.5":                           "1.5",
		guarded + "margin_db: 2.5":                        "1.5",
		strings.Replace(file, "name: m,", "name: n,", 1):  `there is no mode "m"`,
		strings.Replace(file, ", gsnr_db: 21}", "}", 1):   "A-B",
		strings.Replace(file, "gbps: 100", "gbps: 40", 1): "would carry 40 Gb/s in place of 100",
		narrowed(file):    "outside the 191.5 to 196 THz",
		narrowed(guarded): "outside the 191.5 to 196 THz",
		twoSites(1, 5):    `at "B", where the pool has 1, and lightpaths need 2`,
	} {
		_, err := db.Replace(t.Context(), read(t, text), ReplaceOptions{})
		wantText(t, err, want)
		wantText(t, err, "strand 2 of")
	}
	for _, text := range []string{guarded, strings.Replace(file, "name: m,", "name: n, aliases: [m],", 1)} {
		must(db.Replace(t.Context(), read(t, text), ReplaceOptions{}))
		if segments := l.Leg(Primary).Segments(db.Snapshot()); len(segments) != 2 {
			t.Errorf("segments %+v on\n%s", segments, text)
		}
	}

	must(db.Replace(t.Context(), read(t, file+"margin_db: 2.5"), ReplaceOptions{Force: true}))
	wantError(t, l.Problem(db.Snapshot()), ErrStranded)
	if segments := l.Leg(Primary).Segments(db.Snapshot()); len(segments) != 2 || fmt.Sprintf("%.2f", segments[1].MarginDB) != "-1.50" {
		t.Errorf("out of reach, its segments are %+v", segments)
	}
	must(db.Replace(t.Context(), read(t, strings.Replace(file, "{from: B, to: C", "{name: other, from: B, to: C", 1)), ReplaceOptions{Force: true}))
	wantRegenerators(t, db, 2, 0) // though the link after B is gone
}

func TestReportsAndHeldAnswersTakeRegenerators(t *testing.T) {
	db := open(t, storetest.NewShared().Open(), twoSites(1, 0))
	topo, node := db.Snapshot().Topology(), db.Attach("peer", time.Hour)
	report := func(lsp uint32, path rwa.Path) {
		t.Helper()
		if clashes := must(node.Report(t.Context(), []Report{{ID: ReportID{LSP: lsp}, Route: RouteOf(topo, path), Removed: path == nil}})); len(clashes) > 0 {
			t.Errorf("LSP %d: %v", lsp, clashes)
		}
	}
	req, by := rwa.Request{To: 2, Gbps: 100}, Requester{Peer: "peer", LSP: 1}
	answer := must(db.Offer(t.Context(), topo, &req, time.Hour, by))
	wantRegenerators(t, db, 1, 0)
	wantError(t, db.OfferAll(t.Context(), topo, []rwa.Path{throughB(9, 9)}, nil, time.Hour, "peer"), ErrTaken)
	report(1, answer.Path)
	wantRegenerators(t, db, 1, 0)

	req.AssumeFree = answer.Path.Usage(topo)
	if !must(db.Offer(t.Context(), topo, &req, 0, by)).Found || must(db.Offer(t.Context(), topo, &req, 0, Requester{Peer: "other"})).Found {
		t.Error("a lightpath's regenerator must be free to its own node alone")
	}
	must(0, db.OfferAll(t.Context(), topo, []rwa.Path{throughB(9, 9)}, []Replaced{{Path: answer.Path, By: by}}, 0, "peer"))
	report(2, throughB(9, 12))
	wantRegenerators(t, db, 2, 0) // a report is a fact, whatever the pool
	report(1, nil)
	report(2, nil)

	l := reserveFor(db, "reserved", rwa.Request{Gbps: 100})
	path := must(l.Route.Path(topo))
	report(3, path)
	wantRegenerators(t, db, 1, 0)
	path[1].Regenerated = false // as from a node that does not say
	report(3, path)
	wantRegenerators(t, db, 1, 0)
	if must(db.Reroute(t.Context(), topo, l, &rwa.Request{To: 2, Gbps: 100})).Lightpath == nil {
		t.Error("the report hides the lightpath's own regenerator")
	}
}

func TestAReportWithoutLabelsRegeneratesOnlyWhereItSays(t *testing.T) {
	before := Route{{Link: "A-B", From: "A", To: "B", MHz: 1}, {Link: "B-C", From: "B", To: "C", MHz: 1, Regenerated: true}}
	got := before.carriedOnto(Route{{Link: "A-D", From: "A", To: "D"}, {Link: "D-C", From: "D", To: "C", Regenerated: true}})
	if want := (Route{{Link: "A-D", From: "A", To: "D", MHz: 1}, {Link: "D-C", From: "D", To: "C", MHz: 1, Regenerated: true}}); !slices.Equal(got[2:], want) {
		t.Errorf("got %+v", got)
	}
}

// After every change, on either of two replicas, the test counts the regenerators of the listed lightpaths.
func TestRegeneratorsInUseAreThoseOfTheLightpaths(t *testing.T) {
	regenerated := 0
	for seed := range uint64(30) {
		random, shared, ctx := rand.New(rand.NewPCG(seed, 0)), storetest.NewShared(), t.Context()
		file := twoSites(4, 3)
		replicas := []*DB{open(t, shared.Open(), file), open(t, shared.Open(), file)}
		for step := range 40 {
			db := replicas[random.IntN(2)]
			all := must(db.List(ctx, Filter{})).Lightpaths
			topo, before := db.Snapshot().Topology(), db.Snapshot()
			req := rwa.Request{To: 2, Gbps: 100, Bidirectional: rwa.Bidirectional(random.IntN(4))}
			switch action := random.IntN(8); {
			case action == 0:
				must(db.Replace(ctx, read(t, twoSites(random.IntN(6), random.IntN(6))), ReplaceOptions{Force: true}))
			case action < 4 || len(all) == 0:
				must(db.Reserve(ctx, topo, Reservation{ID: fmt.Sprint(step)}, &req))
			case action < 6:
				must(db.Remove(ctx, all[random.IntN(len(all))].ID))
			default:
				req.Exclude = []rwa.Exclusion{{Resource: rwa.Node([]topology.NodeID{siteB, siteD}[random.IntN(2)])}}
				must(db.Reroute(ctx, topo, all[random.IntN(len(all))], &req))
			}
			want := countRegenerators(ctx, db)
			wantRegenerators(t, db, want["B"], want["D"])
			for _, node := range topo.Nodes() {
				if inUse := want[node.Name]; inUse > before.RegeneratorsInUse(node.ID) && inUse > node.Regenerators {
					t.Fatalf("seed %d, step %d: %s has %d regenerators, and %d were given out", seed, step, node.Name, node.Regenerators, inUse)
				}
			}
			regenerated += want["B"] + want["D"]
		}
		want, imported := countRegenerators(ctx, replicas[0]), open(t, storetest.NewShared().Open(), file)
		must(imported.Import(ctx, strings.NewReader(exportOf(replicas[0]))))
		wantRegenerators(t, imported, want["B"], want["D"])
		wantRegenerators(t, open(t, shared.Open(), file), want["B"], want["D"])
	}
	if regenerated == 0 {
		t.Error("no lightpath was regenerated")
	}
}

func countRegenerators(ctx context.Context, db *DB) map[string]int {
	count := map[string]int{}
	for _, l := range must(db.List(ctx, Filter{})).Lightpaths {
		for _, hop := range l.Route {
			if hop.Regenerated {
				count[hop.From]++
			}
			if hop.Regenerated && hop.ReverseMHz != 0 {
				count[hop.From]++
			}
		}
	}
	return count
}

func TestAnImportMustFitThePools(t *testing.T) {
	db, small := open(t, storetest.NewShared().Open(), twoSites(2, 0)), open(t, storetest.NewShared().Open(), twoSites(1, 0))
	reserveFor(db, "x", rwa.Request{Gbps: 100})
	reserveFor(db, "y", rwa.Request{Gbps: 100})
	_, err := small.Import(t.Context(), strings.NewReader(exportOf(db)))
	wantText(t, err, "the pool has 1")
	wantRegenerators(t, small, 0, 0)
}

func TestFingerprintsCoverRegenerators(t *testing.T) {
	m := newModel(read(t, twoSites(1, 0)))
	idle := m.digest()
	m.state.SetRegeneratorsInUse(siteB, 1)
	if slices.Equal(m.digest(), idle) {
		t.Error("the regenerators in use do not count")
	}
	plain := Leg{Route: Route{{}, {}}, Signal: sentInM}
	regenerated, wider := plain, plain
	regenerated.Route, wider.Signal.CarrierGHz = Route{{}, {Regenerated: true}}, 50
	if plain.fingerprint() == regenerated.fingerprint() || plain.fingerprint() == wider.fingerprint() {
		t.Error("a leg's regenerators or carrier width do not count")
	}
}

func TestRegeneratorsAndFiguresNeedFormat2(t *testing.T) {
	stored := func(change func(*topology.Spec)) *storedTopology {
		spec := read(t, fixedLine).Spec()
		change(&spec)
		return must(storeTopology(rwa.NewState(must(topology.New(spec)))))
	}
	route := Route{{MHz: 1, Regenerated: true}}
	for name, r := range map[string]record{
		"a report":          {Report: &reported{Route: route}},
		"an offer":          {Offer: &offer{Route: route}},
		"a backup":          {Lightpath: &Lightpath{Backup: &Leg{Route: route}}},
		"a carrier's width": {Lightpath: &Lightpath{Request: []byte(`{"demand":{"carrier_ghz":25}}`)}},
		"a pool":            {Topology: stored(func(s *topology.Spec) { s.Nodes[1].Regenerators = 1 })},
		"a margin":          {Topology: stored(func(s *topology.Spec) { s.MarginDB = 1 })},
		"a link's figure":   {Topology: stored(func(s *topology.Spec) { s.Links[0].GSNRdBReverse = new(20.0) })},
	} {
		if r.format() != 2 {
			t.Errorf("%s is in format %d", name, r.format())
		}
	}
	plain := stored(func(*topology.Spec) {})
	withoutLibrary := stored(func(s *topology.Spec) { s.Nodes[0].ROADM = optics.Seal(&optics.ROADM{}) })
	if withoutLibrary.Digest != plain.Digest || withoutLibrary.needsFormat2() {
		t.Error("settings that no library models are stored")
	}
}

// The fixtures have a lightpath in wide carriers that is regenerated at B, and one that is regenerated both ways at D.
func TestTheRegeneratedFixturesOpen(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/v2/regenerated/data")))
	export := string(must(os.ReadFile("testdata/v2/regenerated/export.json")))
	stored, imported := open(t, must(store.OpenBolt(dir)), fixedLine), open(t, must(store.OpenBolt(t.TempDir())), fixedLine)
	must(imported.Import(t.Context(), strings.NewReader(export)))
	for _, db := range []*DB{stored, imported} {
		wantRegenerators(t, db, 1, 2)
		if listed(db, Filter{Condition: Up}) != "both-ways wide" || must(db.Get(t.Context(), "wide")).Signal.CarrierGHz != 50 {
			t.Errorf("export:\n%s", exportOf(db))
		}
	}
	if exportOf(stored) != export {
		t.Errorf("export:\n%s", exportOf(stored))
	}
}
