//go:build !purego

package pack

import "golang.org/x/sys/cpu"

// relax gives the same result as relaxPortable, a block of lanes at a time.
func relax(left, cost *grid, price []uint16, edges []edge, stride int) {
	if cpu.X86.HasAVX2 {
		relaxAVX2(left, cost, price, edges, stride)
	} else {
		relaxPortable(left, cost, price, edges, stride)
	}
}

//go:noescape
func relaxAVX2(left, cost *grid, price []uint16, edges []edge, stride int)
