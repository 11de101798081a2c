package ted

import (
	"context"
	"slices"
	"sync"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// Package rwa works out the noise of every link when a mode is first used, and keeps it for all states of
// that topology. On a large network this takes seconds, for which the writer must not hold up other
// changes. So a caller who is about to give the writer some modes first uses each on its own goroutine.

func hasThresholds(t *topology.Topology) bool {
	return slices.ContainsFunc(t.Transceivers(), func(transceiver topology.Transceiver) bool {
		return slices.ContainsFunc(transceiver.Modes, func(mode topology.Mode) bool { return mode.MinGSNRdB != nil })
	})
}

var searchers = sync.Pool{New: func() any { return new(rwa.Searcher) }}

// prepareRequest has the noise worked out for the modes that a request permits.
func prepareRequest(ctx context.Context, state *rwa.State, req *rwa.Request) {
	t := state.Topology()
	choosesMode := req.Gbps > 0 || req.Transceiver != "" || req.TransceiverMode != ""
	if !choosesMode || len(t.Links()) == 0 || !hasThresholds(t) {
		return
	}
	brief := rwa.Request{
		From: t.Link(0).From, To: t.Link(0).To, MaxSteps: 1,
		Gbps: req.Gbps, Transceiver: req.Transceiver, TransceiverMode: req.TransceiverMode, CarrierGHz: req.CarrierGHz, Slices: req.Slices,
	}
	searcher := searchers.Get().(*rwa.Searcher)
	_ = searcher.Compute(ctx, state, &brief, &rwa.Result{}) // the writer meets any error again
	searchers.Put(searcher)
}

// A signalSet gathers the different signals of some legs.
type signalSet map[Signal]bool

func (set signalSet) add(l *Lightpath) {
	for _, leg := range l.legs() {
		set[leg.Signal] = true
	}
}

// prepare has the noise worked out for each signal.
func (set signalSet) prepare(ctx context.Context, state *rwa.State) {
	for s := range set {
		prepareRequest(ctx, state, &rwa.Request{Transceiver: s.Transceiver, TransceiverMode: s.Mode, CarrierGHz: s.CarrierGHz})
	}
}

// prepareModesInUse comes before a change of topology, which judges each lightpath in the old one and in the next.
func (db *DB) prepareModesInUse(ctx context.Context, next *rwa.State) {
	if !hasThresholds(db.Snapshot().Topology()) && !hasThresholds(next.Topology()) {
		return
	}
	signals := signalSet{}
	_ = db.view(ctx, func(tx *txn) error { // the change meets any error again
		for _, e := range tx.entries {
			signals.add(e.Lightpath)
		}
		return nil
	})
	signals.prepare(ctx, db.Snapshot())
	signals.prepare(ctx, next)
}

// prepareImport comes before the import of some records, of which any topology is the first.
func (db *DB) prepareImport(ctx context.Context, records []exported) {
	signals := signalSet{}
	for i := range records {
		signals.add(records[i].Lightpath)
	}
	signals.prepare(ctx, db.Snapshot())
	if len(records) > 0 && records[0].Topology != nil {
		db.prepareModesInUse(ctx, records[0].Topology.idle)
		signals.prepare(ctx, records[0].Topology.idle)
	}
}
