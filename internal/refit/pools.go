package refit

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology"
)

// Pools gives the number of regenerators by a node's name or alias. The key "" stands for every other node.
type Pools map[string]int

// ParsePools reads settings as [Pools.Set] does.
func ParsePools(settings []string) (*Pools, error) {
	pools := Pools{}
	for _, setting := range settings {
		if err := pools.Set(setting); err != nil {
			return nil, err
		}
	}
	return &pools, nil
}

// Set reads a setting of the form N or NODE=N.
func (p Pools) Set(setting string) error {
	last := strings.LastIndexByte(setting, '=') // a name may hold one too
	if last == 0 {
		return fmt.Errorf("%.64q names no node; write N or NODE=N", setting)
	}
	count, err := ParsePool(setting[last+1:])
	if err != nil {
		return fmt.Errorf("%w; write N or NODE=N", err)
	}
	name := setting[:max(last, 0)]
	if earlier, given := p[name]; given && earlier != count {
		return fmt.Errorf("%.64q contradicts the count of %s before it", setting, PoolText(earlier))
	}
	p[name] = count
	return nil
}

// ParsePool reads the size of a pool: a count, or "unlimited".
func ParsePool(text string) (int, error) {
	text = strings.TrimSpace(text)
	if strings.EqualFold(text, "unlimited") {
		return topology.Unlimited, nil
	}
	count, err := strconv.Atoi(strings.TrimSuffix(text, ".0"))
	if err != nil || count < 0 || count > topology.Unlimited {
		return 0, fmt.Errorf("%.64q is neither a count from 0 to %d nor unlimited", text, topology.Unlimited)
	}
	return count, nil
}

// PoolText spells the size of a pool as [ParsePool] reads it.
func PoolText(count int) string {
	if count >= topology.Unlimited {
		return "unlimited"
	}
	return strconv.Itoa(count)
}

func (p Pools) apply(nodes []topology.NodeSpec) error {
	if len(p) == 0 {
		return nil
	}
	unused := maps.Clone(p)
	delete(unused, "")
	var known []string
	for i := range nodes {
		node, namedAs := &nodes[i], ""
		known = append(known, node.Name)
		for _, name := range append([]string{node.Name}, node.Aliases...) {
			count, named := p[name]
			if !named {
				continue
			}
			if namedAs != "" && count != p[namedAs] {
				return fmt.Errorf("%q and %q are one node, with two counts", namedAs, name)
			}
			namedAs = name
			delete(unused, name)
		}
		count, given := p[namedAs]
		if count < 0 {
			return fmt.Errorf("%d is negative", count)
		}
		if given {
			node.Regenerators = count
		}
	}
	if len(unused) > 0 {
		name := slices.Min(slices.Collect(maps.Keys(unused)))
		return suggest.Unknown("node", name[:min(len(name), topology.MaxNameBytes)], slices.Values(known))
	}
	return nil
}
