// Package optics models what fibres, amplifiers and ROADMs do to a signal. It does no I/O and knows no graph.
package optics

// A Library lists types of amplifier, fibre and ROADM, and the rules by which links are designed.
type Library struct{}

// A Line is the equipment that light passes between two ROADMs, in one direction.
type Line struct{}

// A ROADM is the settings of one node.
type ROADM struct{}

// A Carrier is the signal that a transceiver sends in one mode.
type Carrier struct{}
