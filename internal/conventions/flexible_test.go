package conventions

import (
	"testing"

	"github.com/rwad/rwad/internal/server"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

// These keys are part of version 1. A release that lacks them refuses them by name.
func TestTopologyWithAFlexibleGrid(t *testing.T) {
	got := must(topofile.ReadFile("testdata/flexible/topology.yaml", topofile.Options{})).Topology
	same(t, "grid", got.Grid().Flex(), wavelength.Flex{SliceGHz: 6.25, LowTHz: 191.3, Slices: 200, GuardGHz: 5, CentreGHz: 12.5})
	same(t, "barred", got.Link(0).Barred, wavelength.Range(190, 199))
	same(t, "transceivers", got.Transceivers(), []topology.Transceiver{{Name: "coherent", Modes: []topology.Mode{
		{Name: "100G", Gbps: 100, GHz: 37.5}, {Name: "400G", Gbps: 400, GHz: 75, ReachKM: 1200},
	}}})
}

func TestConfigurationWithAFlexibleGrid(t *testing.T) {
	got := must(server.Load("testdata/flexible/config.yaml", server.Flags{})).Config.Topology
	same(t, "grid", got.Grid().Flex(), wavelength.Flex{SliceGHz: 6.25, LowTHz: 191.3, Slices: 400, GuardGHz: 5, CentreGHz: 25})
	same(t, "transceivers", got.Transceivers(), []topology.Transceiver{{Name: "pluggable", Modes: []topology.Mode{
		{Name: "ZR", Gbps: 400, GHz: 75, ReachKM: 120},
	}}})
}
