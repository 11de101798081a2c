package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func newTopologyShowCommand() *cobra.Command {
	var network networkFlags
	cmd := &cobra.Command{
		Use:   "show [TOPOLOGY]",
		Short: "List the nodes and links of a file, a testbed or a server",
		Example: `  rwad topology show nsfnet
  rwad topology show metro.yaml --json
  rwad topology show --server 127.0.0.1:50051`,
		ValidArgsFunction: completeTopology,
	}
	network.register(cmd)
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := network.nameBy(cmd, args); err != nil {
			return err
		}
		var out *rwav1.GetTopologyResponse
		err := network.ask(cmd, func(ctx context.Context, client rwav1.RWAServiceClient) (err error) {
			out, err = client.GetTopology(ctx, &rwav1.GetTopologyRequest{})
			return err
		})
		if err != nil {
			return err
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), summarize(out.GetTopology()))
		}
		return topologyReport(out.GetTopology()).writeTo(cmd.OutOrStdout())
	}
	return cmd
}

// A topologySummary counts each direction of a link. Its JSON form is a promise.
type topologySummary struct {
	Name           string  `json:"name"`
	Nodes          int     `json:"nodes"`
	Links          int     `json:"links"`
	KM             float64 `json:"km"`
	LinksWithoutKM int     `json:"links_without_km"`
	Channels       uint32  `json:"channels"`
	SpacingGHz     float64 `json:"spacing_ghz"`
	FirstTHz       float64 `json:"first_thz"`
	RateGbps       float64 `json:"rate_gbps,omitzero"`
	Occupied       int     `json:"occupied"`
}

func summarize(t *rwav1.Topology) topologySummary {
	grid := t.GetGrid().GetFixed()
	s := topologySummary{
		Name: t.GetName(), Nodes: len(t.GetNodes()), Links: len(t.GetLinks()), RateGbps: t.GetRateGbps(),
		Channels: grid.GetChannels(), SpacingGHz: grid.GetSpacingGhz(), FirstTHz: grid.GetFirstThz(),
	}
	for _, link := range t.GetLinks() {
		s.KM += link.GetKm()
		s.Occupied += len(link.GetOccupied().GetIndexes())
		if link.Km == nil {
			s.LinksWithoutKM++
		}
	}
	s.KM = toTheMetre(s.KM)
	return s
}

func toTheMetre(km float64) float64 { return math.Round(km*1000) / 1000 }

func topologyReport(t *rwav1.Topology) *report {
	r, s := &report{}, summarize(t)
	r.linef("%s: %s, %s and %s km, counting each direction",
		cmp.Or(s.Name, "Network"), counted(s.Nodes, "node"), counted(s.Links, "link"), decimal(s.KM))
	if s.LinksWithoutKM > 0 {
		r.linef("No length is known for %s", counted(s.LinksWithoutKM, "link"))
	}
	r.linef("%s, %s GHz apart, from %s THz", counted(int(s.Channels), "channel"), decimal(s.SpacingGHz), decimal(s.FirstTHz))
	if s.RateGbps > 0 {
		r.linef("A channel carries %s Gb/s", decimal(s.RateGbps))
	}
	var nodes, links [][]string
	for _, node := range t.GetNodes() {
		nodes = append(nodes, nodeRow(node))
	}
	for _, link := range t.GetLinks() {
		links = append(links, linkRow(link))
	}
	r.linef("")
	r.filledColumns([]string{"NODE", "ROUTER ID", "LAT, LON", "CONVERTERS", "TUNING", "BANNED TURNS", "STATE"}, nodes)
	if len(links) > 0 {
		r.linef("")
		r.filledColumns([]string{"LINK", "FROM", "TO", "KM", "TE", "IGP", "FREE", "SRLGS", "GROUPS", "STATE", "BARRED", "OCCUPIED"}, links)
	}
	return r
}

func nodeRow(node *rwav1.Node) []string {
	var position, converters string
	if p := node.GetPosition(); p != nil {
		position = fmt.Sprintf("%.2f, %.2f", p.GetLat(), p.GetLon())
	}
	if pool := node.GetConverters(); pool != nil {
		converters = fmt.Sprintf("unlimited, range %d", pool.GetRange())
		if pool.Count != nil {
			converters = fmt.Sprintf("%d, range %d", pool.GetCount(), pool.GetRange())
		}
	}
	tuning := setText(node.GetTuning().GetIndexes())
	if node.GetTuning() != nil && tuning == "" {
		tuning = "none"
	}
	var turns []string
	for _, turn := range node.GetBannedTurns() {
		turns = append(turns, turn.GetFromLink()+" to "+turn.GetToLink())
	}
	return []string{node.GetName(), node.GetRouterId(), position, converters, tuning, strings.Join(turns, "; "), stateText(node.GetDown())}
}

func linkRow(link *rwav1.Link) []string {
	var km, groups string
	if link.Km != nil {
		km = decimal(toTheMetre(link.GetKm()))
	}
	if link.GetAdminGroups() != 0 {
		groups = fmt.Sprintf("%#x", link.GetAdminGroups())
	}
	return []string{
		link.GetName(), link.GetFromNode(), link.GetToNode(), km,
		fmt.Sprint(link.GetTeMetric()), fmt.Sprint(link.GetIgpMetric()), fmt.Sprint(link.GetFreeChannels()),
		strings.Trim(fmt.Sprint(link.GetSrlgs()), "[]"), groups, stateText(link.GetDown()),
		setText(link.GetBarred().GetIndexes()), setText(link.GetOccupied().GetIndexes()),
	}
}

func stateText(down bool) string {
	if down {
		return "down"
	}
	return ""
}
