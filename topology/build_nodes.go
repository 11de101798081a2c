package topology

import (
	"math"
	"net/netip"
)

func (b *builder) addNodes() {
	specs := b.spec.Nodes
	b.nodes = make([]Node, len(specs))
	b.nodeByName = make(map[string]NodeID, len(specs))
	b.nodeByRouterID = make(map[netip.Addr]NodeID, len(specs))
	for i := range specs {
		b.enter("nodes", i)
		b.addNode(NodeID(i), &specs[i])
	}
}

func (b *builder) addNode(id NodeID, spec *NodeSpec) {
	b.nameNode(id, "name", spec.Name)
	for _, alias := range spec.Aliases {
		b.nameNode(id, "aliases", alias)
	}
	if !spec.RouterID.IsValid() {
		n := id + 1
		spec.RouterID = netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)})
	}
	if !spec.RouterID.Is4() {
		b.problem("router_id", "%s is not an IPv4 address; an IPv6 one goes in router_id_v6", spec.RouterID)
	}
	if spec.RouterIDv6.Is4() {
		b.problem("router_id_v6", "%s is not an IPv6 address", spec.RouterIDv6)
	}
	b.addRouterID(id, "router_id", spec.RouterID)
	b.addRouterID(id, "router_id_v6", spec.RouterIDv6)

	if p := spec.Position; p != nil {
		if !(math.Abs(p.Lat) <= 90) {
			b.problem("lat", "%g is outside -90 to 90", p.Lat)
		}
		if !(math.Abs(p.Lon) <= 180) {
			b.problem("lon", "%g is outside -180 to 180", p.Lon)
		}
	}
	if spec.Tuning != nil {
		b.checkChannels("tuning", *spec.Tuning)
	}
	node := Node{ID: id, Name: spec.Name, RouterID: spec.RouterID, RouterIDv6: spec.RouterIDv6, Position: spec.Position, Tuning: spec.Tuning, Down: spec.Down}
	if pool := spec.Converters; pool != nil {
		node.Converters = b.poolLimit("count", pool.Count, 0, Unlimited)
		node.ConverterRange = b.poolLimit("range", pool.Range, 1, b.spec.Grid.Channels())
	}
	if spec.Regenerators < 0 {
		b.problem("regenerators", "%d is negative", spec.Regenerators)
	}
	node.Regenerators = min(spec.Regenerators, Unlimited)
	b.nodes[id] = node
}

func (b *builder) nameNode(id NodeID, field, name string) {
	b.checkName(field, name)
	if other, taken := b.nodeByName[name]; taken && other != id && name != "" {
		b.problem(field, "%q already names another node", name)
		return
	}
	b.nodeByName[name] = id
}

func (b *builder) addRouterID(id NodeID, field string, routerID netip.Addr) {
	if !b.checkAddress(field, routerID) {
		return
	}
	if other, taken := b.nodeByRouterID[routerID]; taken {
		b.problem(field, "%s is also the router id of %q (a node without one gets 10.0.0.0 plus its position)", routerID, b.spec.Nodes[other].Name)
		return
	}
	b.nodeByRouterID[routerID] = id
}

// poolLimit returns a limit of a converter pool, where none means unlimited.
func (b *builder) poolLimit(name string, limit *int, least, unlimited int) int {
	if limit == nil {
		return unlimited
	}
	if *limit < least {
		b.problem("converters", "a %s of %d is below %d; leave it out for no limit", name, *limit, least)
	}
	return min(*limit, unlimited)
}

func (b *builder) addTurns() {
	b.banned = map[[2]LinkID]bool{}
	for i := range b.spec.Nodes {
		b.enter("nodes", i)
		for _, turn := range b.spec.Nodes[i].BannedTurns {
			in := b.turnLink(turn.From, "arrive at", func(l *Link) bool { return l.To == NodeID(i) })
			out := b.turnLink(turn.To, "leave", func(l *Link) bool { return l.From == NodeID(i) })
			b.banned[[2]LinkID{in, out}] = true
		}
	}
}

// turnLink returns the direction of a named link that fits one side of a turn.
func (b *builder) turnLink(name, verb string, fits func(*Link) bool) LinkID {
	id, known := b.linkByName[name]
	if !known {
		b.unknown("banned_turns", "link", name, b.linkNames)
		return NoLink
	}
	if id == NoLink { // its ends are wrong, which has been reported
		return NoLink
	}
	for _, id := range [...]LinkID{id, b.links[id].Reverse} {
		if id != NoLink && fits(&b.links[id]) {
			return id
		}
	}
	b.problem("banned_turns", "link %q does not %s this node", name, verb)
	return NoLink
}
