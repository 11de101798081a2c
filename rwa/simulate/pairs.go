package simulate

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/rwad/rwad/topology"
)

// An alias table draws indexes in proportion to their weights in constant time
// (Vose, IEEE Trans. Software Eng. 17(9), 1991).
type alias []aliasCell

type aliasCell struct {
	keep  uint64 // the chance of the cell's own index, in units of 2^-63
	other int
}

// newAlias needs weights that are finite, not negative and not all 0.
func newAlias(weights []float64) alias {
	shares := relative(weights)
	sum := 0.0
	for _, w := range shares {
		sum += w
	}
	table, heaviest := make(alias, len(weights)), slices.Index(shares, 1)
	var small, large []int
	for i := range shares {
		shares[i] *= float64(len(shares)) / sum
		if shares[i] < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
		table[i].other = heaviest
	}
	for len(small) > 0 && len(large) > 0 {
		s, l := small[len(small)-1], large[len(large)-1]
		small = small[:len(small)-1]
		table[s].other = l
		shares[l] -= 1 - shares[s]
		if shares[l] < 1 {
			small, large = append(small, l), large[:len(large)-1]
		}
	}
	for i := range table {
		table[i].keep = uint64(math.Ldexp(max(0, min(1, shares[i])), 63))
	}
	return table
}

// relative scales weights so that the largest is 1, and sums cannot overflow.
func relative(weights []float64) []float64 {
	scaled, largest := slices.Clone(weights), slices.Max(weights)
	for i := range scaled {
		scaled[i] /= largest
	}
	return scaled
}

func (t alias) draw(random uint64) int {
	i, rest := bits.Mul64(random, uint64(len(t)))
	if rest>>1 < t[i].keep {
		return int(i)
	}
	return t[i].other
}

// A pairSampler draws the two ends of a request.
type pairSampler struct {
	nodes  uint64
	matrix []Demand
	first  alias // an entry of the matrix, or the source under gravity; nil for uniform pairs

	// Under gravity the destination is drawn until it differs from the source. Only
	// the heaviest node could make that slow, so it has a table without itself.
	second, withoutHeaviest alias
	heaviest                int
}

func newPairSampler(nodes int, t *Traffic) *pairSampler {
	s := &pairSampler{nodes: uint64(nodes), matrix: t.Matrix}
	switch {
	case t.Matrix != nil:
		weights := make([]float64, len(t.Matrix))
		for i, d := range t.Matrix {
			weights[i] = d.Weight
		}
		s.first = newAlias(weights)
	case t.Gravity != nil:
		weights := relative(t.Gravity)
		s.second, s.heaviest = newAlias(weights), slices.Index(weights, 1)
		weights[s.heaviest] = 0
		s.withoutHeaviest = newAlias(weights)
		rest := 0.0
		for _, w := range weights {
			rest += w
		}
		for i, w := range weights {
			weights[i] = w * (1 + rest - w)
		}
		weights[s.heaviest] = rest
		s.first = newAlias(weights)
	}
	return s
}

func (s *pairSampler) draw(random *rand.PCG) (from, to topology.NodeID) {
	if s.first == nil {
		a, rest := bits.Mul64(random.Uint64(), s.nodes)
		b, _ := bits.Mul64(rest, s.nodes-1)
		if b >= a {
			b++
		}
		return topology.NodeID(a), topology.NodeID(b)
	}
	a := s.first.draw(random.Uint64())
	if s.matrix != nil {
		return s.matrix[a].From, s.matrix[a].To
	}
	table := s.second
	if a == s.heaviest {
		table = s.withoutHeaviest
	}
	for {
		if b := table.draw(random.Uint64()); b != a {
			return topology.NodeID(a), topology.NodeID(b)
		}
	}
}
