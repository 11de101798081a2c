package optimize

import (
	"slices"
	"strconv"

	"github.com/rwad/rwad/internal/suggest"
)

var (
	objectiveNames = []string{"cost", "wavelengths", "link-wavelengths", "max-load", "max-share", "residual"}
	reasonNames    = []string{"", "no_route", "no_wavelength", "search_limit", "no_migration"}
)

func (o Objective) String() string { return nameOf(int(o), objectiveNames) }
func (r Reason) String() string    { return nameOf(int(r), reasonNames) }

func nameOf(value int, names []string) string {
	if value < len(names) {
		return names[value]
	}
	return strconv.Itoa(value)
}

// ParseObjective reads "cost", "wavelengths", "link-wavelengths", "max-load", "max-share" or "residual".
func ParseObjective(name string) (Objective, error) {
	if i := slices.Index(objectiveNames, name); i >= 0 {
		return Objective(i), nil
	}
	return 0, suggest.Unknown("objective", name, slices.Values(objectiveNames))
}
