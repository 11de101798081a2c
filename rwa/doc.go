// Package rwa finds lightpaths: a route through a network, and a channel on
// each fibre of it.
//
// A [State] says what is lit and what is down. [Compute] answers a [Request]
// against it and reserves nothing; [State.Occupy] lights the answer. A
// [Searcher] does the same without allocating, and says why a request is
// blocked. [Check] verifies an answer with code that the searches do not use.
//
// The package reads no clock and does no I/O, and its budgets count steps, so
// the same request on the same state always gets the same answer. It knows
// fixed grids only, and nothing of optical impairments.
//
// # Growth
//
// Structs gain fields whose zero value keeps today's meaning, so name the fields
// in literals; lists of constants gain members, and limits may rise. A flexi-grid
// slot fits as a width beside the channel in [Request], [Hop] and [Slot], and an
// impairment limit as a [Bound] on a new [Metric] or a field of [Request].
package rwa
