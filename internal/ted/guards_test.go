package ted

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/wavelength"
)

// Each case has LSP 1 of "one", named "first", on channel 0 of both links, and asks to reuse some slots.
func TestOnlyTheRequestersOwnLSPIsReusable(t *testing.T) {
	network := read(t, line)
	whole, owner := along(0, 0).Usage(network).Slots, Requester{Peer: "one", LSP: 1}
	for name, test := range map[string]struct {
		by    Requester
		slots []rwa.Slot
		also  func(db *DB, one *Reporter)
		free  int
	}{
		"by its id":                        {by: owner, slots: whole, free: 2},
		"by its name":                      {by: Requester{Peer: "one", Name: "first"}, slots: whole, free: 2},
		"unnamed":                          {by: Requester{Peer: "one"}, slots: whole, free: 2},
		"another name":                     {by: Requester{Peer: "one", Name: "second"}, slots: whole},
		"an unknown id":                    {by: Requester{Peer: "one", LSP: 9}, slots: whole},
		"another peer":                     {by: Requester{Peer: "two", LSP: 1}, slots: whole},
		"a part of it":                     {by: owner, slots: whole[:1]},
		"another second hop":               {by: owner, slots: along(0, 1).Usage(network).Slots, free: 1},
		"shared with its peer's other LSP": {by: owner, slots: whole, free: 1, also: func(_ *DB, one *Reporter) { report(t, one, 2, 1, 0) }},
		"shared with another peer's LSP 1": {by: owner, slots: whole, free: 1, also: func(db *DB, _ *Reporter) {
			report(t, db.Attach("two", time.Hour), 1, 1, 0)
		}},
	} {
		db := New(network)
		one := db.Attach("one", time.Hour)
		must(one.Report(t.Context(), []Report{{ID: ReportID{1, 1}, Name: "first", Route: RouteOf(network, along(0, 0))}}))
		if test.also != nil {
			test.also(db, one)
		}
		var free rwa.Usage
		wantError(t, db.view(t.Context(), func(tx *txn) error {
			free = db.reusableBy(tx.model, test.by, test.slots)
			return nil
		}), nil)
		if len(free.Slots) != test.free || test.free < 2 && slices.Contains(free.Slots, whole[0]) {
			t.Errorf("%s: %v count as free, want %d slots", name, free.Slots, test.free)
		}
	}
}

func TestLegsMustServeTheSameEnds(t *testing.T) {
	network := read(t, line)
	whole, both := RouteOf(network, along(0, 0)), along(1, 1)
	both[0].ReverseChannel, both[1].ReverseChannel = 1, 1
	for _, other := range []Route{nil, whole[:1], whole[1:], RouteOf(network, both)} {
		if sameService(whole, other) || sameService(other, whole) {
			t.Errorf("%v passes for a second leg", other)
		}
	}
	if !sameService(whole, RouteOf(network, along(2, 2))) {
		t.Error("another channel makes another service")
	}
}

func TestAFilterWantsTheValueOfALabel(t *testing.T) {
	db := New(read(t, line))
	must(reserve(db, Reservation{ID: "x", Labels: map[string]string{"customer": "a"}}))
	for want, filters := range map[string][]map[string]string{"x": {{"customer": "a"}}, "": {{"customer": "b"}, {"other": ""}}} {
		for _, labels := range filters {
			if got := listed(db, Filter{Labels: labels}); got != want {
				t.Errorf("%v lists %q", labels, got)
			}
		}
	}
}

func TestMarksMustBeOnTheGrid(t *testing.T) {
	db := New(read(t, line))
	for _, channels := range []wavelength.Set{{}, wavelength.Of(db.Snapshot().Topology().Grid().Channels())} {
		if _, err := db.MarkUsed(t.Context(), db.Snapshot().Topology(), Element{Link: "A-B"}, channels, true); err == nil {
			t.Errorf("channels %q were marked", channels)
		}
	}
}

func TestAnImportTakesOnlyWhatAnExportHas(t *testing.T) {
	for _, record := range []string{
		`{}`, `{"lease": {"peer": "p"}}`, `{"offer": {"id": "o", "peer": "p"}}`, `{"lightpath": {"id": "x"}}`,
		`{"down": {"link": "A-B", "from": "A"}, "lease": {"peer": "p"}}`,
	} {
		_, err := New(read(t, line)).Import(t.Context(), strings.NewReader(`{"rwad_state": 1, "records": [`+record+`]}`))
		if err == nil || !strings.Contains(err.Error(), "record 1") {
			t.Errorf("%s: got %v", record, err)
		}
	}
}

func TestAnImportLeavesAnotherLightpathOfItsIDAlone(t *testing.T) {
	from, to := New(read(t, line)), New(read(t, line))
	must(reserve(from, Reservation{ID: "x"}))
	must(reserve(to, Reservation{ID: "x", Labels: map[string]string{"kept": "yes"}}))
	_, err := to.Import(t.Context(), strings.NewReader(exportOf(from)))
	wantError(t, err, ErrIDInUse)
}

func TestLabelsMustBeShortPrintableText(t *testing.T) {
	long := strings.Repeat("x", MaxLabelBytes+1)
	for _, label := range [][2]string{{"", "v"}, {long, "v"}, {"k", long}, {"k\n", "v"}, {"k", "v\n"}, {"k", "\xff"}} {
		if _, err := reserve(New(read(t, line)), Reservation{Labels: map[string]string{label[0]: label[1]}}); err == nil {
			t.Errorf("%.40q is taken", label)
		}
	}
}

func TestAStoredHopFindsNoFibreButItsOwn(t *testing.T) {
	network := read(t, "nodes: [{name: A}, {name: B}, {name: C}]\nlinks: [{from: A, to: B}, {from: B, to: C, one_way: true}]")
	for _, hop := range [][2]string{{"gone", "A"}, {"A-B", "C"}, {"B-C", "C"}} {
		if link := findLink(network, hop[0], hop[1]); link != nil {
			t.Errorf("%q is taken for link %d", hop, link.ID)
		}
	}
}

// The node is connected to another replica, so this one has no session by which to know that.
func TestClearingLeavesReportsThatAnotherReplicaKeepsFresh(t *testing.T) {
	db := New(read(t, line))
	report(t, db.Attach("node", Forever), 1, 1, 0, 0)
	db.mu.Lock()
	delete(db.attached, "node")
	db.mu.Unlock()
	if cleared := must(db.ClearReports(t.Context(), "node")); cleared != 0 {
		t.Errorf("%d reports were cleared", cleared)
	}
	wantOccupied(t, db, "0,3", "0")
}
