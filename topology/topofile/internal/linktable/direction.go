package linktable

import (
	"slices"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
)

// sharedColumns pairs a column of one direction with that of the way back which must agree with it.
var sharedColumns = [][2]string{
	{"te_metric", "te_metric"}, {"igp_metric", "igp_metric"}, {"srlgs", "srlgs"}, {"admin_groups", "admin_groups"}, {"barred", "barred"}, {"latency_us", "latency_us"}, {"down", "down"},
	{"from_interface", "to_interface"}, {"to_interface", "from_interface"}, {"from_address", "to_address"}, {"to_address", "from_address"},
}

// tableDirection decides whether the rows are fibres or pairs, and sees to it that pairing
// them loses nothing that the way back says.
func tableDirection(d *draft.Draft, table *textfile.Table, rows []textfile.Row) draft.Direction {
	probe := draft.Draft{} // without the self-loops, which are yet to be dropped
	probe.Spec.Links = slices.DeleteFunc(slices.Clone(d.Spec.Links), func(link topology.LinkSpec) bool { return link.From == link.To })
	if probe.GuessDirection() == draft.Undirected {
		d.Warnings = append(d.Warnings, probe.Warnings...)
		return draft.Undirected
	}
	pairs := opposites(d.Spec.Links)
	allArePaired := 2*len(pairs) == len(probe.Spec.Links)
	for _, p := range pairs {
		there, back := rows[p.there], rows[p.back]
		for _, columns := range sharedColumns {
			if text := table.Text(back, columns[1]); text == "" || text == table.Text(there, columns[0]) {
				continue
			}
			if !allArePaired {
				d.Warn("most links are listed in both directions, but lines %d and %d differ in %s, so each row was taken as a fibre pair", there.Line, back.Line, columns[0])
				return draft.Undirected
			}
			d.Mistake(back.Line, "%s: this differs from %s on line %d, the other direction of the link; make them agree, or add a column one_way",
				columns[1], columns[0], there.Line)
		}
	}
	var renamed []string
	for _, p := range pairs {
		there, back := &d.Spec.Links[p.there], &d.Spec.Links[p.back]
		there.OccupiedReverse = back.Occupied
		if back.Name != "" && back.Name != there.Name {
			renamed = append(renamed, back.Name)
		}
	}
	d.Warnings = append(d.Warnings, probe.Warnings...)
	d.WarnOf(renamed, "a fibre pair has the name in its first row, so these names were dropped:")
	return draft.Directed
}

// A pair is the positions of a link and its way back.
type pair struct{ there, back int }

// opposites pairs the links in file order.
func opposites(links []topology.LinkSpec) (pairs []pair) {
	waiting := map[draft.Ends][]int{}
	for i := range links {
		e := draft.EndsOf(&links[i])
		if queue := waiting[e.Opposite()]; len(queue) > 0 && e.From != e.To {
			pairs, waiting[e.Opposite()] = append(pairs, pair{there: queue[0], back: i}), queue[1:]
		} else {
			waiting[e] = append(waiting[e], i)
		}
	}
	return pairs
}
