// Package policy says what each PCEP peer may do. A [Policy] is what the operator
// wrote, in levels; [Policy.Resolve] flattens it into the settings of one peer.
package policy

import (
	"net/netip"
	"time"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// A Policy says what each peer may do. A peer's settings are Default, overridden
// field by field by each group that holds its address, from the shortest prefix
// to the longest, and last by its own entry. The zero value allows all but regenerators.
type Policy struct {
	// DisableRWA makes this a PCE that gives routes alone. A peer that asks for
	// wavelengths is told that RWA is not supported, whatever its RWA and DefaultMode.
	DisableRWA bool

	Default Settings
	Groups  []GroupPolicy
	Peers   []PeerPolicy
}

// A GroupPolicy holds the settings of the peers within some prefixes.
type GroupPolicy struct {
	Name     string
	Prefixes []netip.Prefix
	Settings Settings
}

// A PeerPolicy holds the settings of one peer.
type PeerPolicy struct {
	Address  netip.Addr
	Settings Settings
}

// Settings are one level of a [Policy]. A nil field is inherited.
type Settings struct {
	Connect            *bool // may open a session; by default true
	RWA                *bool // may ask for wavelengths; by default true
	GlobalOptimization *bool // may ask for a set to be optimized as a whole; by default true
	Regenerators       *bool // its nodes act on RFC 7689's attribute, so answers may have regenerators; by default false

	Objectives        []pcep.OFCode // the functions that may be applied; by default all
	ListObjectives    *bool         // the Open lists them; by default true
	DiscloseObjective *bool         // may learn which was applied; by default true
	DefaultObjective  *pcep.OFCode  // by default the lowest code in Objectives
	DefaultMode       *rwa.Mode     // for a request without RC bits: ModeBoth, the default, or ModeRoute

	Algorithm *rwa.Algorithm // for a lone request; by default the exact one
	K         *int           // the routes that it tries, if it is not exact; by default [rwa.DefaultK]

	Rate   *float64 // requests a second; by default zero, for no limit
	Burst  *int     // requests at once; by default a second's worth
	MaxSet *int     // requests in one set; by default and at most 16,384

	SetTimeLimit *time.Duration // how long a set is searched; by default 3 seconds
	SyncTimer    *time.Duration // how long a set waits for its requests; by default a minute

	Reports      *bool          // may report its lightpaths (RFC 8231); by default true
	StateTimeout *time.Duration // how long they outlast its session; by default [ted.Forever]
	Hold         *time.Duration // how long an answer's channels are kept; by default zero, for not at all
	Assigner     *Assigner      // the PCE that assigns wavelengths; by default this one

	Dialect    *Dialect         // by default the peer's choice
	CodePoints *pcep.CodePoints // a field that is zero is inherited

	// Timers are whole seconds up to 255. The ranges bound the timers in a peer's
	// Open, and those that it proposes for this end. By default they allow any.
	Keepalive                    *time.Duration // by default 30 seconds; zero for none
	DeadTimer                    *time.Duration // by default four times Keepalive
	PeerKeepalive, PeerDeadTimer *TimerRange
}

// An Assigner is a second PCE, which assigns wavelengths to this one's routes.
type Assigner struct {
	Address string     // host and port; empty to assign here
	Source  netip.Addr // if valid, the local address to connect from
}

// A TimerRange includes both ends. A timer of zero is none, so only a Min of
// zero admits a peer that sends no keepalives.
type TimerRange struct{ Min, Max time.Duration }

// A Dialect chooses between the registered numbers and those of the drafts.
type Dialect uint8

// Dialects.
const (
	DialectPeer  Dialect = iota // the drafts' if the peer's Open asks for it
	DialectRFC                  // the registry's
	DialectDraft                // the drafts'
)
