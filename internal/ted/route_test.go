package ted

import (
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/store"
)

func TestOffGridLightpathKeepsWhatItOverlaps(t *testing.T) {
	db, ctx := open(t, must(store.OpenBolt(t.TempDir())), line), t.Context()
	must(db.ReservePath(ctx, db.Snapshot().Topology(), Reservation{ID: "lit"}, along(0))) // 191.35 THz
	wide := read(t, strings.Replace(line, "channels: 4", "channels: 4, spacing_ghz: 100, first_thz: 191.3", 1))
	must(db.Replace(ctx, wide, ReplaceOptions{Force: true}))
	next := func() int64 { return must(reserve(db, Reservation{})).Lightpath.Route[0].MHz }
	if got := next(); got != 191_500_000 {
		t.Errorf("beside a lit 191.35 THz, got %d MHz", got)
	}
	must(db.Remove(ctx, "lit"))
	if got := next(); got != 191_300_000 {
		t.Errorf("after its removal, got %d MHz", got)
	}
}

func TestAWideLightpathKeepsItsNeighboursOnANarrowerGrid(t *testing.T) {
	const grid = "channels: 4, first_thz: 191.3, spacing_ghz: "
	db := New(read(t, strings.Replace(line, "channels: 4", grid+"100", 1)))
	must(reserve(db, Reservation{ID: "wide"}))
	must(db.Replace(t.Context(), read(t, strings.Replace(line, "channels: 4", grid+"50", 1)), ReplaceOptions{Force: true}))
	must(reserve(db, Reservation{ID: "narrow"}))
	wantOccupied(t, db, "0-3", "0-2")
	must(db.Remove(t.Context(), "wide"))
	wantOccupied(t, db, "2-3", "2")
}
