//go:build !amd64 || purego

package pack

func relax(left, cost []uint16, edges []edge, stride int) { relaxPortable(left, cost, edges, stride) }
