package topofile

import (
	"cmp"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/topology/topofile/internal/document"
	"github.com/rwad/rwad/topology/topofile/internal/draft"
	"github.com/rwad/rwad/topology/topofile/internal/ietf"
	"github.com/rwad/rwad/topology/topofile/internal/openroadm"
	"github.com/rwad/rwad/topology/topofile/internal/tapi"
	"github.com/rwad/rwad/topology/topofile/internal/yang"
)

// A model is a family of YANG models in which controllers export networks. One file may hold several.
type model struct {
	name           string
	matches        func(network yang.Data) bool
	hasOpticalLink func(network yang.Data) bool
	read           func(d *draft.Draft, network yang.Data)
}

// models is tried in order, since OpenROADM builds on the IETF's. Every network matches one.
var models = []model{
	{name: "openroadm", matches: openroadm.Matches, hasOpticalLink: openroadm.HasOpticalLink, read: openroadm.Read},
	{name: "t-api", matches: tapi.Matches, hasOpticalLink: tapi.HasOpticalLink, read: tapi.Read},
	{name: "ietf", matches: ietf.Matches, hasOpticalLink: ietf.HasOpticalLink, read: ietf.Read},
}

func modelOf(network yang.Data) model {
	return models[slices.IndexFunc(models, func(m model) bool { return m.matches(network) })]
}

// firstOptical returns the place of the first network with an optical link, or -1.
func firstOptical(networks []yang.Data) int {
	return slices.IndexFunc(networks, func(network yang.Data) bool { return modelOf(network).hasOpticalLink(network) })
}

// isExportOf returns a test for a controller's file, by the model of the network that would be read.
func isExportOf(name string) func(*document.Source) bool {
	return func(src *document.Source) bool {
		networks := yang.Networks(src)
		return len(networks) > 0 && modelOf(networks[max(firstOptical(networks), 0)]).name == name
	}
}

// readExport reads the first network with an optical link in a controller's file.
func readExport(d *draft.Draft, src *document.Source) {
	networks := yang.Networks(src)
	names := make([]string, len(networks))
	for i, network := range networks {
		names[i] = draft.TidyName(cmp.Or(network.Get("network-id").Text(), tapi.Name(network)))
	}
	chosen := firstOptical(networks)
	if chosen < 0 {
		d.GiveUp(0, "no optical links are in the file's networks: %s", suggest.List(names))
		return
	}
	d.Spec.Name = names[chosen]
	d.WarnOf(slices.Delete(names, chosen, chosen+1), "only the first network with optical links was read, and these were dropped:")
	modelOf(networks[chosen]).read(d, networks[chosen].For(d))
}
