package rwa

import (
	"slices"

	"github.com/rwad/rwad/internal/suggest"
)

// An Algorithm is a named pair of a search and a channel policy.
type Algorithm struct {
	Name    string
	Summary string
	Search  Search
	Policy  Policy
}

var algorithms = []Algorithm{
	{"layered", "the cheapest route on any channel, then its lowest channel; blocks only if no lightpath exists", Layered, FirstFit},
	{"first-fit", "the first of the k shortest routes that can be lit, then its lowest channel", KShortest, FirstFit},
	{"most-used", "as first-fit, with the channel that is occupied on the most links", KShortest, MostUsed},
	{"least-used", "as first-fit, with the channel that is occupied on the fewest links", KShortest, LeastUsed},
	{"random", "as first-fit, with a random channel", KShortest, Random},
	{"least-loaded", "as first-fit, with the channel that is free on the most parallel fibres of its worst hop", KShortest, LeastLoaded},
	{"capacity-loss", "the route among the k shortest, and the channel, that do the least harm to other pairs of nodes", LeastHarm, CapacityLoss},
	{"weighted-loss", "as capacity-loss, with more weight on harm to short routes; it tends to block least", LeastHarm, WeightedLoss},
	{"last-fit", "as first-fit, with the highest channel", KShortest, LastFit},
}

// Algorithms lists the built-in algorithms, the default first.
func Algorithms() []Algorithm { return slices.Clone(algorithms) }

// ParseAlgorithm returns the built-in algorithm with this name.
func ParseAlgorithm(name string) (Algorithm, error) {
	for _, a := range algorithms {
		if a.Name == name {
			return a, nil
		}
	}
	names := make([]string, len(algorithms))
	for i, a := range algorithms {
		names[i] = a.Name
	}
	return Algorithm{}, suggest.Choice("algorithm", name, slices.Values(names))
}
