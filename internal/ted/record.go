package ted

import (
	"fmt"
	"strings"
	"time"
)

// A record is one fact about the network. Exactly one kind of fact is set, and
// a record is never changed, only replaced. Its JSON is what stores and exports
// hold, so every later release must read it.
type record struct {
	Lightpath *Lightpath      `json:"lightpath,omitempty"`
	Down      *Element        `json:"down,omitempty"`
	Used      *used           `json:"used,omitempty"`
	Topology  *storedTopology `json:"topology,omitempty"`
	Report    *reported       `json:"report,omitempty"`
	Lease     *lease          `json:"lease,omitempty"`
	Offer     *offer          `json:"offer,omitempty"`

	// Holder goes with a Lease. One from an import, or from the first release, has none.
	Holder *holder `json:"holder,omitempty"`

	unfitted *record   // what is stored, if [gridHistory.fit] has changed it
	seen     time.Time // by this process, if the record has a deadline; see [record.steady]
}

// reported is a lightpath that a node says it has.
type reported struct {
	Peer string `json:"peer"`
	// Session keeps a new session's reports from replacing the old one's, whose
	// ids may have meant other lightpaths.
	Session  string `json:"session"`
	LSP      uint32 `json:"lsp"`
	Instance uint16 `json:"instance"`
	Name     string `json:"name,omitempty"`
	Route    Route  `json:"route"`

	onlyIntended bool // no RRO has confirmed the route; not stored, and so not assumed after a restart
}

// A holder is the session that renews a lease.
type holder struct {
	Session string `json:"session"` // empty once it has ended
}

// A lease says how long a peer's reports stand. It is renewed while the peer has a session.
type lease struct {
	Peer    string        `json:"peer"`
	Until   time.Time     `json:"until"`
	Timeout time.Duration `json:"timeout_ns"`
}

// An offer keeps the channels of a PCEP answer for a while.
type offer struct {
	ID    string    `json:"id"`
	Peer  string    `json:"peer"`
	Until time.Time `json:"until"`
	Route Route     `json:"route"`
}

const topologyKey = "topology"

func lightpathKey(id string) string { return "lightpath/" + id }
func leaseKey(peer string) string   { return "lease/" + peer }

// key names what the record is about. A record replaces the one with its key.
func (r *record) key() string {
	switch {
	case r.Lightpath != nil:
		return lightpathKey(r.Lightpath.ID)
	case r.Down != nil:
		return "down/" + r.Down.key()
	case r.Used != nil:
		return "used/" + r.Used.key()
	case r.Topology != nil:
		return topologyKey
	case r.Report != nil:
		return fmt.Sprintf("report/%s/%s/%d/%d", r.Report.Peer, r.Report.Session, r.Report.LSP, r.Report.Instance)
	case r.Lease != nil:
		return leaseKey(r.Lease.Peer)
	case r.Offer != nil:
		return "offer/" + r.Offer.ID
	}
	return ""
}

// route returns the channels that the record claims.
func (r *record) route() Route {
	switch {
	case r.Lightpath != nil:
		return r.Lightpath.Route
	case r.Report != nil:
		return r.Report.Route
	case r.Offer != nil:
		return r.Offer.Route
	}
	return nil
}

// deadline returns when the record runs out by the wall clock, or the zero time.
func (r *record) deadline() time.Time {
	switch {
	case r.Lightpath != nil:
		return r.Lightpath.HeldUntil
	case r.Lease != nil:
		return r.Lease.Until
	case r.Offer != nil:
		return r.Offer.Until
	}
	return time.Time{}
}

// String names the record for people.
func (r *record) String() string {
	switch {
	case r.Lightpath != nil:
		return fmt.Sprintf("lightpath %q", r.Lightpath.ID)
	case r.Used != nil:
		return "the mark on " + r.Used.String()
	case r.Report != nil:
		return fmt.Sprintf("LSP %d %q of %s", r.Report.LSP, r.Report.Name, r.Report.Peer)
	case r.Offer != nil:
		return "the answer held for " + r.Offer.Peer
	}
	return r.key()
}

// lightpath returns the reserved or reported lightpath that the record is, or nil.
func (r *record) lightpath() *Lightpath {
	if r.Report == nil {
		return r.Lightpath
	}
	id := reportedPrefix + strings.TrimPrefix(r.key(), "report/")
	return &Lightpath{ID: id, Route: r.Report.Route, Peer: r.Report.Peer, Name: r.Report.Name}
}

// lightpath is that of the record, with what the model knows of it.
func (e *entry) lightpath() *Lightpath {
	l := e.record.lightpath()
	if e.Report != nil && e.model != nil {
		l.Stale = e.model.stale(e.Report)
	}
	return l
}

// valid reports whether exactly one kind of fact is set.
func (r *record) valid() bool {
	set := 0
	for _, is := range [...]bool{r.Lightpath != nil, r.Down != nil, r.Used != nil, r.Topology != nil, r.Report != nil, r.Lease != nil, r.Offer != nil} {
		if is {
			set++
		}
	}
	return set == 1 && (r.Holder == nil || r.Lease != nil)
}
