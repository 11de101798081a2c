package draw

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/rwad/rwad/topology"
)

// A Pool is a node's regenerators. Its Size may be [topology.Unlimited].
type Pool struct{ Size, InUse int }

func (p Pool) isSite() bool { return p.Size > 0 || p.InUse > 0 }

// note is what follows the node's name. It is empty for an idle pool without a limit, of which a map may be full.
func (p Pool) note() string {
	switch {
	case p.Size >= topology.Unlimited && p.InUse > 0:
		return fmt.Sprintf(" (%d in use)", p.InUse)
	case p.Size < topology.Unlimited && p.isSite():
		return fmt.Sprintf(" (%d of %d)", p.InUse, p.Size)
	}
	return ""
}

func (m *Map) pool(v topology.NodeID) Pool {
	if m.Pools == nil {
		return Pool{}
	}
	return m.Pools[v]
}

// siteGrowth is how much further than a node's disc the corners of its diamond reach.
const siteGrowth = 1.6

// diamond draws the sign of a regenerator, on a white ground.
func diamond(c *vgdraw.Canvas, at vg.Point, radius vg.Length, edge, inside color.Color) {
	fill := func(colour color.Color, r vg.Length) {
		c.FillPolygon(colour, []vg.Point{{X: at.X - r, Y: at.Y}, {X: at.X, Y: at.Y + r}, {X: at.X + r, Y: at.Y}, {X: at.X, Y: at.Y - r}})
	}
	fill(color.White, radius*1.22)
	fill(edge, radius)
	fill(inside, radius*0.62)
}

// drawRegenerators draws a hollow diamond for each site, and a full one where a route regenerates.
func (s *sheet) drawRegenerators() {
	for v, pool := range s.Pools {
		if pool.isSite() {
			diamond(&s.canvas, s.nodes[v], siteGrowth*s.radius, ink, color.White)
		}
	}
	mark := func(hops []Hop, colour color.Color) {
		for _, hop := range hops {
			if hop.Regenerated {
				diamond(&s.canvas, s.nodes[s.Topology.Link(hop.Link).From], endRadius+1, ink, colour)
			}
		}
	}
	mark(s.Backup, backupColour)
	mark(s.Route, routeColour)
}

func (s *sheet) regeneratorKeys() (keys []key) {
	if slices.ContainsFunc(s.Pools, Pool.isSite) {
		label := "unlimited regenerators"
		if slices.ContainsFunc(s.Pools, func(p Pool) bool { return p.isSite() && p.Size < topology.Unlimited }) {
			label = "regenerators (in use, of how many)"
		}
		keys = append(keys, key{label: label, diamond: color.White})
	}
	isRegenerated := func(hop Hop) bool { return hop.Regenerated }
	if slices.ContainsFunc(s.Route, isRegenerated) {
		keys = append(keys, key{label: "route regenerates", diamond: routeColour})
	}
	if slices.ContainsFunc(s.Backup, isRegenerated) {
		keys = append(keys, key{label: "backup regenerates", diamond: backupColour})
	}
	return keys
}
