package server

import (
	"github.com/rwad/rwad/internal/metrics"
	"github.com/rwad/rwad/internal/pce"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// reading gathers the figures that the network and the PCE keep for themselves.
func (s *Server) reading(db *ted.DB, census *ted.Census, element *pce.Server) metrics.Reading {
	stats, counts, totals := db.Stats(), census.Counts(), element.Totals()
	c := &totals.Counters
	r := metrics.Reading{
		Ready: db.Ready() == nil, State: db.Snapshot(),
		Confirmed: stats.Lightpaths - stats.Held, Held: stats.Held, Reported: stats.Reported,
		Up: counts.Up, Down: counts.Down, Stranded: counts.Stranded,
		Revision: stats.Changes(), Commits: stats.Commits, StoreFailures: stats.StoreFailures,
		PCEP: metrics.PCEP{
			Sessions: totals.Sessions, SetupOK: totals.SetupOK, SetupFailed: totals.SetupFailed, Refused: totals.Refused,
			Pending: c.Pending, Reports: c.Reports, Clashes: c.Clashes,
			Requests: map[string]uint64{
				"path": c.EROSent, "no_path": c.NoPathSent, "error": c.ErrorSent, "rate_limited": c.CancelSent,
				"withdrawn": c.CancelReceived, "unknown": c.UnknownRequests, "abandoned": c.Abandoned,
			},
			Blocked: map[rwa.Reason]uint64{
				rwa.NoRoute: c.NoRoute, rwa.NoWavelength: c.NoWavelength, rwa.SearchLimit: c.SearchLimit, rwa.OutOfReach: c.OutOfReach,
			},
		},
	}
	if s.config.DroppedLogLines != nil {
		r.DroppedLogLines = s.config.DroppedLogLines()
	}
	for _, peer := range element.Peers() {
		if peer.Overloaded {
			r.PCEP.Overloaded++
		}
	}
	return r
}
