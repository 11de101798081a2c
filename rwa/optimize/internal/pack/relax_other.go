//go:build !amd64 || purego

package pack

func relax(left, cost *grid, price []uint16, edges []edge, stride int) {
	relaxPortable(left, cost, price, edges, stride)
}
