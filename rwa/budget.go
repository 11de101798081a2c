package rwa

import "context"

// A budget counts a computation's steps, and looks at its context now and then.
type budget struct {
	ctx       context.Context
	untilLook int // steps until the next look
	reserve   int // steps after those
	stopped   bool
	err       error // the context's, if that is what stopped it
}

const stepsPerLook = 1 << 14

// maxWorkingBytes bounds each table of a search. Past it the answer is [SearchLimit].
const maxWorkingBytes = 128 << 20

// left returns the steps that may still be spent.
func (b *budget) left() int { return b.untilLook + b.reserve }

func (b *budget) setLeft(steps int) { b.untilLook, b.reserve, b.stopped = 0, steps, b.err != nil }

// spend takes steps, and reports whether the computation may go on.
func (b *budget) spend(steps int) bool {
	b.untilLook -= steps
	return b.untilLook >= 0 || b.look()
}

// charge takes steps, and leaves it to the next spend to notice that they have run out.
func (b *budget) charge(steps int) { b.untilLook -= steps }

// look checks the context and the reserve, and grants the steps up to the next look.
func (b *budget) look() bool {
	if b.stopped || b.left() < 0 {
		return b.stop()
	}
	b.err = b.ctx.Err()
	if b.err != nil {
		return b.stop()
	}
	left := b.left()
	b.untilLook = min(left, stepsPerLook)
	b.reserve = left - b.untilLook
	return true
}

// stop ends the computation, and returns false.
func (b *budget) stop() bool {
	b.untilLook, b.reserve, b.stopped = -1, 0, true
	return false
}
