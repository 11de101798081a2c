// Package optics models what fibres, amplifiers and ROADMs do to a signal. It does no I/O and knows no graph.
//
// A ROADM sends every channel out at a set power, so each link starts afresh and can be
// worked out alone. That takes two steps.
//
// First a [Designer] completes the link's [Line], as its builder would: it splits long
// fibres, adds amplifiers, chooses their types from a [Library] and sets their gains. This
// is done once, for the library's reference channel, and gives a [Design].
//
// Then a [Load], which is a band full of one kind of [Carrier], is sent through the design.
// Each amplifier adds spontaneous emission, and each fibre turns a share of the power into
// nonlinear interference. The link's noise is minus the logarithm of the share that is
// still signal in the worst channel. Shares multiply, so noise adds up along a route.
//
// The rules and the settings are those of GNPy: A. Ferrari et al., "GNPy: an open source
// application for physical layer aware open optical networks", Journal of Optical
// Communications and Networking 12(6), 2020. So are the units: Hz, m, s and dB, unless a
// name says otherwise. A setting that is nil was not given.
//
// A fault is the reason why a piece of equipment cannot be modelled. It stays with the
// piece, and becomes an error only for what depends on it.
package optics
