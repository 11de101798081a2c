package rwa

import "context"

// A budget counts a computation's steps, and looks at its context now and then.
type budget struct {
	ctx     context.Context
	fuel    int // steps until the next look
	reserve int // steps after those
	stopped bool
	err     error // the context's, if that is what stopped it
}

const stepsPerLook = 1 << 14

// maxWorkingBytes bounds each table of a search. Past it the answer is [SearchLimit].
const maxWorkingBytes = 128 << 20

// left returns the steps that may still be spent.
func (b *budget) left() int { return b.fuel + b.reserve }

func (b *budget) setLeft(steps int) { b.fuel, b.reserve, b.stopped = 0, steps, b.err != nil }

// spend takes steps, and reports whether the computation may go on.
func (b *budget) spend(steps int) bool {
	b.fuel -= steps
	return b.fuel >= 0 || b.refuel()
}

func (b *budget) refuel() bool {
	if b.stopped || b.left() < 0 {
		return b.stop()
	}
	b.err = b.ctx.Err()
	if b.err != nil {
		return b.stop()
	}
	left := b.left()
	b.fuel = min(left, stepsPerLook)
	b.reserve = left - b.fuel
	return true
}

// stop ends the computation, and returns false.
func (b *budget) stop() bool {
	b.fuel, b.reserve, b.stopped = -1, 0, true
	return false
}
