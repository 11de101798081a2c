package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/topology"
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
		err := network.ask(cmd, func(ctx context.Context, client apiClient) (err error) {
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
	Barred         int     `json:"barred"`
	LinksDown      int     `json:"links_down"`
	AddDropGroups  int     `json:"add_drop_groups"`

	// On a flexible grid, the three fields of a fixed one describe its slices, and these are there too.
	Slices    uint32   `json:"slices,omitzero"`
	SliceGHz  float64  `json:"slice_ghz,omitzero"`
	LowTHz    float64  `json:"low_thz,omitzero"`
	GuardGHz  *float64 `json:"guard_ghz,omitzero"`
	CentreGHz float64  `json:"centre_ghz,omitzero"`

	Transceivers  []transceiverSummary `json:"transceivers,omitzero"`
	MarginDB      float64              `json:"margin_db,omitzero"`
	Regenerators  []poolSummary        `json:"regenerators,omitzero"`
	LinksWithGSNR int                  `json:"links_with_gsnr,omitzero"`
}

type poolSummary struct {
	Node  string  `json:"node"`
	Count *uint32 `json:"count"` // null if it is unlimited
	InUse uint32  `json:"in_use"`
}

type transceiverSummary struct {
	Name    string        `json:"name"`
	Aliases []string      `json:"aliases,omitzero"`
	LowTHz  float64       `json:"low_thz,omitzero"`
	HighTHz float64       `json:"high_thz,omitzero"`
	Modes   []modeSummary `json:"modes"`
}

type modeSummary struct {
	Name      string   `json:"name"`
	Aliases   []string `json:"aliases,omitzero"`
	Gbps      float64  `json:"gbps"`
	GHz       float64  `json:"ghz"`
	ReachKM   float64  `json:"reach_km,omitzero"`
	MinGSNRdB *float64 `json:"min_gsnr_db,omitzero"`
}

func summarize(t *rwav1.Topology) topologySummary {
	grid := t.GetGrid().GetFixed()
	s := topologySummary{
		Name: t.GetName(), Nodes: len(t.GetNodes()), Links: len(t.GetLinks()), RateGbps: t.GetRateGbps(), MarginDB: t.GetMarginDb(),
		Channels: grid.GetChannels(), SpacingGHz: grid.GetSpacingGhz(), FirstTHz: grid.GetFirstThz(),
	}
	if flex := t.GetGrid().GetFlexible(); flex != nil {
		s.Slices, s.SliceGHz, s.LowTHz = flex.GetSlices(), flex.GetSliceGhz(), flex.GetLowThz()
		s.GuardGHz, s.CentreGHz = new(flex.GetGuardGhz()), flex.GetCentreGhz()
		s.Channels, s.SpacingGHz, s.FirstTHz = s.Slices, s.SliceGHz, s.thzAt(0.5)
	}
	for _, transceiver := range t.GetTransceivers() {
		s.Transceivers = append(s.Transceivers, summarizeTransceiver(transceiver))
	}
	for _, node := range t.GetNodes() {
		s.AddDropGroups += len(node.GetAddDrop())
		if pool := node.GetRegenerators(); pool != nil {
			s.Regenerators = append(s.Regenerators, poolSummary{Node: node.GetName(), Count: pool.Count, InUse: pool.GetInUse()})
		}
	}
	for _, link := range t.GetLinks() {
		s.KM += link.GetKm()
		s.Occupied += len(link.GetOccupied().GetIndexes())
		s.Barred += len(link.GetBarred().GetIndexes())
		if link.GetDown() {
			s.LinksDown++
		}
		if link.Km == nil {
			s.LinksWithoutKM++
		}
		if link.GsnrDb != nil {
			s.LinksWithGSNR++
		}
	}
	s.KM = toTheMetre(s.KM)
	return s
}

func summarizeTransceiver(t *rwav1.Transceiver) transceiverSummary {
	entry := transceiverSummary{Name: t.GetName(), Aliases: t.GetAliases(), LowTHz: t.GetLowThz(), HighTHz: t.GetHighThz()}
	for _, m := range t.GetModes() {
		entry.Modes = append(entry.Modes, modeSummary{
			Name: m.GetName(), Aliases: m.GetAliases(), Gbps: m.GetGbps(), GHz: m.GetGhz(), ReachKM: m.GetReachKm(), MinGSNRdB: m.MinGsnrDb,
		})
	}
	return entry
}

// thzAt returns the frequency that is so many slices above the lower edge of a flexible grid.
func (s *topologySummary) thzAt(slices float64) float64 {
	return math.Round(s.LowTHz*1e6+slices*s.SliceGHz*1e3) / 1e6
}

func (s *topologySummary) gridText() string {
	if s.Slices == 0 {
		return fmt.Sprintf("%s, %s GHz apart, from %s THz", counted(int(s.Channels), "channel"), decimal(s.SpacingGHz), decimal(s.FirstTHz))
	}
	return fmt.Sprintf("%s of %s GHz, from %s to %s THz; a slot has a guard of %s GHz, and its centre on a step of %s GHz",
		counted(int(s.Slices), "slice"), decimal(s.SliceGHz), decimal(s.LowTHz), decimal(s.thzAt(float64(s.Slices))),
		decimal(*s.GuardGHz), decimal(s.CentreGHz))
}

func (s *topologySummary) modeRows() (rows [][]string) {
	for _, transceiver := range s.Transceivers {
		var tuning string
		if transceiver.HighTHz != 0 {
			tuning = decimal(transceiver.LowTHz) + " to " + decimal(transceiver.HighTHz)
		}
		for _, m := range transceiver.Modes {
			var reach, threshold string
			if m.MinGSNRdB != nil {
				threshold = decimal(*m.MinGSNRdB)
			} else {
				reach = "any"
			}
			if m.ReachKM > 0 {
				reach = decimal(m.ReachKM)
			}
			rows = append(rows, []string{
				withAliases(transceiver.Name, transceiver.Aliases), withAliases(m.Name, m.Aliases), decimal(m.Gbps), decimal(m.GHz), reach, threshold, tuning,
			})
		}
	}
	return rows
}

func withAliases(name string, aliases []string) string {
	if len(aliases) == 0 {
		return name
	}
	return name + " (or " + strings.Join(aliases, "; ") + ")"
}

func toTheMetre(km float64) float64 { return math.Round(km*1000) / 1000 }

func topologyReport(t *rwav1.Topology) *report {
	r, s := &report{}, summarize(t)
	r.linef("%s: %s, %s and %s km, counting each direction",
		cmp.Or(s.Name, "Network"), counted(s.Nodes, "node"), counted(s.Links, "link"), decimal(s.KM))
	if s.LinksWithoutKM > 0 {
		r.linef("No length is known for %s", counted(s.LinksWithoutKM, "link"))
	}
	r.linef("%s", s.gridText())
	if s.RateGbps > 0 {
		r.linef("A channel carries %s Gb/s", decimal(s.RateGbps))
	}
	if s.MarginDB > 0 {
		r.linef("A margin of %s dB is added to the least GSNR of each mode", decimal(s.MarginDB))
	}
	if modes := s.modeRows(); len(modes) > 0 {
		r.linef("")
		r.filledColumns([]string{"TRANSCEIVER", "MODE", "GB/S", "GHZ", "REACH KM", "MIN GSNR dB", "THZ"}, modes)
	}
	var nodes, groups, links [][]string
	for _, node := range t.GetNodes() {
		nodes = append(nodes, nodeRow(node))
		for _, group := range node.GetAddDrop() {
			groups = append(groups, groupRow(node, group))
		}
	}
	for _, link := range t.GetLinks() {
		links = append(links, linkRow(link))
	}
	r.linef("")
	r.filledColumns([]string{"NODE", "ROUTER ID", "LAT, LON", "CONVERTERS", "REGENERATORS", "TUNING", "BANNED TURNS", "STATE"}, nodes)
	if len(groups) > 0 {
		r.linef("")
		r.filledColumns([]string{"ADD/DROP GROUP", "NODE", "STATE", "ADDED", "DROPPED", "REACHES ONLY", "ALIASES"}, groups)
	}
	if len(links) > 0 {
		r.linef("")
		r.filledColumns([]string{"LINK", "FROM", "TO", "KM", "LATENCY µs", "GSNR dB", "TE", "IGP", "FREE", "SRLGS", "GROUPS", "STATE", "BARRED", "OCCUPIED"}, links)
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
	return []string{
		node.GetName(), node.GetRouterId(), position, converters, poolText(node.GetRegenerators()), tuning, strings.Join(turns, "; "), stateText(node.GetDown()),
	}
}

func groupRow(node *rwav1.Node, group *rwav1.AddDropGroup) []string {
	name := group.GetName()
	if group.GetContentionless() {
		name += " (contentionless)"
	}
	return []string{
		name, node.GetName(), stateText(group.GetDown()), setText(group.GetAdded().GetIndexes()), setText(group.GetDropped().GetIndexes()),
		strings.Join(group.GetLinks(), "; "), strings.Join(group.GetAliases(), "; "),
	}
}

// ownLatencyText is empty where the latency is unknown or follows from the length.
func ownLatencyText(link *rwav1.Link) string {
	const usPerKM = 5
	if link.LatencyUs == nil || link.Km != nil && link.GetLatencyUs() == usPerKM*link.GetKm() {
		return ""
	}
	return decimal(link.GetLatencyUs())
}

func poolText(pool *rwav1.Regenerators) string {
	if pool == nil {
		return ""
	}
	text := refit.PoolText(poolSize(pool))
	if pool.GetInUse() > 0 {
		text += fmt.Sprintf(", %d in use", pool.GetInUse())
	}
	return text
}

func poolSize(pool *rwav1.Regenerators) int {
	if pool != nil && pool.Count == nil {
		return topology.Unlimited
	}
	return int(min(pool.GetCount(), topology.Unlimited))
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
		link.GetName(), link.GetFromNode(), link.GetToNode(), km, ownLatencyText(link), figureText(link.GsnrDb),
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
