package optimize

import (
	"slices"
	"strconv"

	"github.com/rwad/rwad/internal/suggest"
)

var objectiveNames = []string{"cost", "wavelengths", "link-wavelengths", "max-load", "max-share", "residual", "spectrum"}

// String returns the name that [ParseObjective] reads.
func (o Objective) String() string {
	if int(o) < len(objectiveNames) {
		return objectiveNames[o]
	}
	return strconv.Itoa(int(o))
}

// ParseObjective reads "cost", "wavelengths", "link-wavelengths", "max-load", "max-share", "residual" or "spectrum".
func ParseObjective(name string) (Objective, error) {
	if i := slices.Index(objectiveNames, name); i >= 0 {
		return Objective(i), nil
	}
	return 0, suggest.Choice("objective", name, slices.Values(objectiveNames))
}
