package rwa

import "slices"

// Widths returns the widths in which a search may answer a valid request, the narrowest
// first, as [Hop.Width] gives them. Only a request that chooses a mode can have several.
func Widths(state *State, req *Request) []int {
	var widths []int
	for _, f := range state.net.appendFormats(nil, req) {
		widths = append(widths, f.slices)
	}
	return slices.Compact(widths)
}
