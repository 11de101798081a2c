package ted

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/wavelength"
)

const modes = "transceivers: [{name: t, modes: [{name: 100G, gbps: 100, ghz: 37.5, reach_km: 300}]}]\n"

// lineOn describes A - B - C, 100 km a link, with the keys of a grid.
func lineOn(grid string) string {
	return "grid: {" + grid + "}\nnodes: [{name: A}, {name: B}, {name: C}]\nlinks: [{from: A, to: B, km: 100}, {from: B, to: C, km: 100}]\n"
}

var fixedLine, flexLine = lineOn("channels: 4"), lineOn("slice_ghz: 12.5, slices: 16")

func reserveFor(db *DB, id string, req rwa.Request) *Lightpath {
	req.To = 2
	return must(db.Reserve(context.Background(), db.Snapshot().Topology(), Reservation{ID: id}, &req)).Lightpath
}

func markOn(db *DB, link string, channels wavelength.Set, mark bool) {
	must(db.MarkUsed(context.Background(), db.Snapshot().Topology(), Element{Link: link, From: link[:1]}, channels, mark))
}

func wantSlices(t *testing.T, db *DB, want string) {
	t.Helper()
	if got := db.Snapshot().Occupied(0).String(); got != want {
		t.Errorf("A-B has %q occupied, want %q", got, want)
	}
}

func TestChannelsBecomeSlotsAndChannelsAgain(t *testing.T) {
	shared := storetest.NewShared()
	db := open(t, shared.Open(), fixedLine)
	before := reserveFor(db, "old", rwa.Request{})
	markOn(db, "A-B", wavelength.Of(2), true)
	must(db.Replace(t.Context(), read(t, lineOn("slice_ghz: 12.5, slices: 16, guard_ghz: 12.5")), ReplaceOptions{}))
	for _, db := range []*DB{db, open(t, shared.Open(), fixedLine)} {
		wantSlices(t, db, "0-3,8-11")
		if l := must(db.Get(t.Context(), "old")); l.Problem(db.Snapshot()) != nil || l.Route.WidthMHz() != 50_000 {
			t.Errorf("%+v: %v", l, l.Problem(db.Snapshot()))
		}
	}
	markOn(db, "A-B", wavelength.Range(8, 10), false)
	reserveFor(db, "narrow", rwa.Request{GHz: 25})
	_, err := db.Replace(t.Context(), read(t, fixedLine), ReplaceOptions{})
	if stranded, ok := errors.AsType[*StrandedError](err); !ok || ids(stranded.Lightpaths) != "narrow" {
		t.Fatalf("with a slot that is no channel: %v", err)
	}
	wantSlices(t, db, "0-6,11")
	must(db.Remove(t.Context(), "narrow"))
	reserveFor(db, "new", rwa.Request{GHz: 37.5})
	must(db.Replace(t.Context(), read(t, fixedLine), ReplaceOptions{}))
	wantSlices(t, db, "0-2")
	if !sameJSON(must(db.Get(t.Context(), "old")), before) {
		t.Errorf("it came back as %+v", must(db.Get(t.Context(), "old")))
	}
	markOn(db, "A-B", wavelength.Of(2), false)
	wantSlices(t, db, "0-1")
}

// The test keeps its own list of the spectrum that is lit on A-B, through any changes of grid.
func TestNoChangeOfGridFreesWhatIsLit(t *testing.T) {
	grids := []string{
		"channels: 8", "channels: 4, spacing_ghz: 100, first_thz: 191.4", "channels: 16, spacing_ghz: 25, first_thz: 191.35",
		"slice_ghz: 12.5, slices: 32", "slice_ghz: 6.25, slices: 50, guard_ghz: 5", "slice_ghz: 12.5, low_thz: 191.38125, slices: 20",
	}
	for seed := range uint64(40) {
		random, shared := rand.New(rand.NewPCG(seed, 0)), storetest.NewShared()
		file := lineOn(grids[random.IntN(len(grids))])
		db, lit := open(t, shared.Open(), file), map[string]wavelength.Span{}
		for step := range 30 {
			topo, id := db.Snapshot().Topology(), fmt.Sprint(step)
			grid, channel := topo.Grid(), random.IntN(topo.Grid().Channels())
			switch earlier := fmt.Sprint(random.IntN(step + 1)); random.IntN(7) {
			case 0, 1:
				if l := reserveFor(db, id, rwa.Request{GHz: 12.5 * float64(1+random.IntN(4))}); l != nil {
					hop := must(l.Route.Path(topo))[0]
					lit[id] = grid.Span(hop.Channel, hop.Slices)
				}
			case 2:
				markOn(db, "A-B", wavelength.Of(channel), true)
				lit["mark "+id] = grid.Span(channel, 1)
			case 3:
				if _, err := db.Remove(t.Context(), earlier); err == nil {
					delete(lit, earlier)
				}
			case 4:
				db.Pin(t.Context(), earlier, true) //nolint:errcheck // it writes the record again, if there is one
			default:
				must(db.Replace(t.Context(), read(t, lineOn(grids[random.IntN(len(grids))])), ReplaceOptions{Force: true}))
			}
			state := db.Snapshot()
			for id, span := range lit {
				if touched := state.Topology().Grid().Touched(span); !touched.Intersect(state.Occupied(0)).Equal(touched) {
					t.Fatalf("seed %d, step %d: %s has %v, but only %v are occupied", seed, step, id, touched, state.Occupied(0))
				}
			}
		}
		wantSlices(t, open(t, shared.Open(), file), db.Snapshot().Occupied(0).String())
	}
}

func TestAReportKeepsItsSpectrumOnAFlexibleGrid(t *testing.T) {
	db := open(t, storetest.NewShared().Open(), lineOn("channels: 4, spacing_ghz: 100, first_thz: 191.4"))
	route := RouteOf(db.Snapshot().Topology(), rwa.Path{{Channel: 0, ReverseChannel: rwa.NoChannel}})
	must(db.Attach("peer", time.Hour).Report(t.Context(), []Report{{ID: ReportID{LSP: 1}, Route: route}}))
	must(db.Replace(t.Context(), read(t, flexLine), ReplaceOptions{}))
	wantSlices(t, db, "2-9")
}

func TestAReportedSpanClaimsAllThatItTouches(t *testing.T) {
	span := wavelength.Span{LowMHz: 191_356_250, HighMHz: 191_381_250}
	for text, want := range map[string]string{fixedLine: "0-1", flexLine: "2-4"} {
		db := open(t, storetest.NewShared().Open(), text)
		route := Route{HopOf(db.Snapshot().Topology(), 0, span, wavelength.Span{})}
		reserveFor(db, "x", rwa.Request{})
		clashes := must(db.Attach("peer", time.Hour).Report(t.Context(), []Report{{ID: ReportID{LSP: 1}, Route: route}}))
		if len(clashes) != 1 {
			t.Errorf("clashes: %v", clashes)
		}
		must(db.Remove(t.Context(), "x"))
		wantSlices(t, db, want)
	}
}

func TestALeavingSlotFreesOnlyItsOwnSlices(t *testing.T) {
	db := open(t, storetest.NewShared().Open(), strings.Replace(lineOn("slice_ghz: 12.5, slices: 16, guard_ghz: 12.5"), "km: 100}", "km: 100, barred: [8]}", 1))
	for _, id := range []string{"a", "b", "c"} {
		reserveFor(db, id, rwa.Request{GHz: 37.5})
	}
	must(db.Remove(t.Context(), "b"))
	wantSlices(t, db, "0-3,9-12")
	must(db.Remove(t.Context(), "c"))
	if l := reserveFor(db, "across", rwa.Request{GHz: 87.5}); l != nil {
		t.Errorf("a slot spans the barred slice: %v", l.Route)
	}
}

func TestATopologyMustHaveALightpathsMode(t *testing.T) {
	db := open(t, storetest.NewShared().Open(), flexLine+modes)
	if l := reserveFor(db, "x", rwa.Request{Gbps: 200}); l.Signal != (Signal{Transceiver: "t", Mode: "100G", Carriers: 2}) {
		t.Fatalf("%+v", l)
	}
	for text, want := range map[string]string{
		flexLine: `there is no mode "100G"`,
		flexLine + strings.Replace(modes, "300", "199", 1): "reaches 199 km",
		flexLine + strings.Replace(modes, "37.5", "50", 1): "needs 100 GHz",
	} {
		if _, err := db.Replace(t.Context(), read(t, text), ReplaceOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	must(db.Replace(t.Context(), read(t, lineOn("slice_ghz: 6.25, guard_ghz: 10")+modes), ReplaceOptions{}))
}

func TestChannelsOfUnknownWidthAreNotImportedAsSlots(t *testing.T) {
	db := open(t, storetest.NewShared().Open(), fixedLine)
	reserveFor(db, "x", rwa.Request{})
	_, err := open(t, storetest.NewShared().Open(), flexLine).Import(t.Context(), strings.NewReader(exportOf(db)))
	wantError(t, err, errBareImport)
}

func TestSlotsAndModesNeedFormat2(t *testing.T) {
	slot := Route{{MHz: 1, WidthMHz: 1}}
	for name, r := range map[string]record{
		"a slot":             {Lightpath: &Lightpath{Route: slot}},
		"a backup's slot":    {Lightpath: &Lightpath{Backup: &Leg{Route: slot}}},
		"a mode":             {Lightpath: &Lightpath{Signal: Signal{Mode: "m"}}},
		"a next path's mode": {Lightpath: &Lightpath{Next: &Leg{Signal: Signal{Mode: "m"}}}},
		"a demand's width":   {Lightpath: &Lightpath{Amended: []byte(`{"demand":{"ghz":25}}`)}},
		"a report":           {Report: &reported{Route: Route{{ReverseMHz: 1, ReverseWidthMHz: 1}}}},
		"an offer":           {Offer: &offer{Route: slot}},
		"a band":             {Used: &used{Bands: []band{{LowMHz: 1, HighMHz: 2}}}},
		"a flexible grid":    {Topology: must(storeTopology(rwa.NewState(read(t, flexLine))))},
		"transceivers":       {Topology: must(storeTopology(rwa.NewState(read(t, fixedLine+modes))))},
	} {
		if r.format() != 2 {
			t.Errorf("%s is in format %d", name, r.format())
		}
	}
}

// The fixtures have a channel and a mark from a fixed grid, and a slot of two carriers.
func TestTheFlexibleFixturesOpen(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/v2/flexible/data")))
	export := string(must(os.ReadFile("testdata/v2/flexible/export.json")))
	stored, imported := open(t, must(store.OpenBolt(dir)), fixedLine), open(t, must(store.OpenBolt(t.TempDir())), fixedLine)
	must(imported.Import(t.Context(), strings.NewReader(export)))
	for _, db := range []*DB{stored, imported} {
		wantSlices(t, db, "0-9,12-15")
		channel, slot := must(db.Get(t.Context(), "channel")), must(db.Get(t.Context(), "slot"))
		if errors.Join(channel.Problem(db.Snapshot()), slot.Problem(db.Snapshot())) != nil || slot.Signal.Carriers != 2 {
			t.Errorf("export:\n%s", exportOf(db))
		}
	}
	if exportOf(stored) != export {
		t.Errorf("export:\n%s", exportOf(stored))
	}
}

func TestTheFingerprintOfAChannelIsThatOfSavedPlans(t *testing.T) {
	leg := &Leg{Route: Route{{Link: "A-B", From: "A", To: "B", MHz: 191350000}, {Link: "B-C", From: "B", To: "C", MHz: 1, ReverseMHz: 2}}, Cost: 2.5}
	if got := leg.fingerprint(); got != "&{[{A-B A B 191350000 0} {B-C B C 1 2}] 2.5 false}" {
		t.Error(got)
	}
	if leg.withWidth(0, 25_000).fingerprint() == leg.withWidth(0, 50_000).fingerprint() {
		t.Error("the width does not count")
	}
}
