package policy

import (
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

// Objective functions of the private range, for those that RFC 5541 does not have.
const (
	OFMinWavelengths pcep.OFCode = 32769 // the fewest distinct channels
	OFMaxSetResidual pcep.OFCode = 32770 // the most free channels on the fullest link
)

// PathObjectives maps the codes of RFC 5541 §4. To those for a set, a lone request is a set of one.
var PathObjectives = [...]rwa.Objective{
	pcep.OFMinCost:           rwa.MinCost,
	pcep.OFMinLoad:           rwa.MinLoad,
	pcep.OFMaxResidual:       rwa.MaxResidual,
	pcep.OFMinTotalBandwidth: rwa.MinLinkWavelengths,
	pcep.OFMinBusiestLink:    rwa.MinMaxShare,
	pcep.OFMinTotalCost:      rwa.MinCost,
}

// SetObjectives maps the functions that a set can have. MLP and MBP speak of one path's links, and are not among them.
var SetObjectives = map[pcep.OFCode]optimize.Objective{
	pcep.OFMinCost:           optimize.MinCost,
	pcep.OFMinTotalBandwidth: optimize.MinLinkWavelengths,
	pcep.OFMinBusiestLink:    optimize.MinMaxShare,
	pcep.OFMinTotalCost:      optimize.MinCost,
	OFMinWavelengths:         optimize.MinWavelengths,
	OFMaxSetResidual:         optimize.MaxResidual,
}

func supportedObjectives() (codes []pcep.OFCode) {
	for code := pcep.OFMinCost; int(code) < len(PathObjectives); code++ {
		codes = append(codes, code)
	}
	return append(codes, OFMinWavelengths, OFMaxSetResidual)
}

// KnownObjective reports whether a code is that of a function which the PCE can apply.
func KnownObjective(code pcep.OFCode) bool {
	return code != 0 && int(code) < len(PathObjectives) || code == OFMinWavelengths || code == OFMaxSetResidual
}
