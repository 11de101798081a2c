package pce

import (
	"net/netip"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/topology"
)

// A directory remembers the nodes of some IPv4 addresses, by their last byte.
// Hashing the two ends of each request would cost over half as much as an easy search.
type directory [256]struct {
	topology *topology.Topology
	address  [4]byte
	node     topology.NodeID
}

// nodeAt returns the node that has an address.
func (d *directory) nodeAt(t *topology.Topology, a netip.Addr) (topology.NodeID, bool) {
	if !a.Is4() {
		p, ok := ero.PlaceAt(t, a)
		return p.Node, ok
	}
	address := a.As4()
	entry := &d[address[3]]
	if entry.topology != t || entry.address != address {
		p, ok := ero.PlaceAt(t, a)
		if !ok {
			return 0, false
		}
		entry.topology, entry.address, entry.node = t, address, p.Node
	}
	return entry.node, true
}
