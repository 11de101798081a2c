package ted

import (
	"fmt"
	"time"
)

// A record is one fact about the network. Exactly one field is set, and a
// record is never changed, only replaced.
type record struct {
	Report *reported `json:"report,omitempty"`
	Lease  *lease    `json:"lease,omitempty"`
	Offer  *offer    `json:"offer,omitempty"`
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

func leaseKey(peer string) string { return "lease/" + peer }

// key names what the record is about. A record replaces the one with its key.
func (r *record) key() string {
	switch {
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
	case r.Report != nil:
		return r.Report.Route
	case r.Offer != nil:
		return r.Offer.Route
	}
	return nil
}

// due returns when the record next needs a look, or the zero time.
func (r *record) due() time.Time {
	switch {
	case r.Lease != nil:
		return r.Lease.Until.Add(-r.Lease.Timeout)
	case r.Offer != nil:
		return r.Offer.Until
	}
	return time.Time{}
}

// String names the record for people.
func (r *record) String() string {
	switch {
	case r.Report != nil:
		return fmt.Sprintf("LSP %d %q of %s", r.Report.LSP, r.Report.Name, r.Report.Peer)
	case r.Offer != nil:
		return "the answer held for " + r.Offer.Peer
	}
	return r.key()
}
