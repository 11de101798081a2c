package suggest

import (
	"slices"
	"testing"
)

func TestNearest(t *testing.T) {
	known := slices.Values([]string{"Bern", "Berlin", "roadm Seattle", "Settle", "Oslo-Bergen", "Bergen-Bodo", "A", "007", "from", "km", "--k"})
	for name, want := range map[string]string{
		"berli": "Berlin", "BERN": "Bern", "Seattle": "roadm Seattle", "Bergen-Oslo": "Oslo-Bergen", "7": "007", "form": "from", "length_km": "km",
		"Quito": "", "Q": "", "": "", "--x": "", "Bonn": "",
	} {
		if got := Nearest(name, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestKey(t *testing.T) {
	for name, want := range map[string]string{
		"Source":   `unknown key "Source"; did you mean "from"?`,
		"length":   `unknown key "length"; did you mean "km"?`,
		"latitude": `unknown key "latitude"; the choices are "from", "to", "km"`,
	} {
		if got := Key(name, []string{"from", "to", "km"}).Error(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
