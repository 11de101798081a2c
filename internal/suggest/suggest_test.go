package suggest

import (
	"slices"
	"testing"
)

func TestNearest(t *testing.T) {
	known := slices.Values([]string{"Bern", "Berlin", "roadm Seattle", "Settle"})
	for name, want := range map[string]string{"berli": "Berlin", "BERN": "Bern", "Seattle": "roadm Seattle"} {
		if got := Nearest(name, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}
