package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/connectivity"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

func newTopologyCheckCommand() *cobra.Command {
	var network topologyFlags
	cmd := &cobra.Command{
		Use:   "check TOPOLOGY",
		Short: "List a network's mistakes and weak points",
		Long: `List the mistakes in a topology file or, if it has none, its warnings, the links that no mode
can cross, the parts that are cut off, and the links and nodes whose loss would cut more off.

Exit status: 0 usable, 1 findings with --strict, 2 mistakes or any other error.`,
		Example: "  rwad topology check metro.yaml",
		Args:    wantArgs("TOPOLOGY"), ValidArgsFunction: completeTopology,
	}
	strict := cmd.Flags().Bool("strict", false, "exit with status 1 if there is any warning or weak point")
	network.registerChanges(cmd)
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		network.name = args[0]
		file, err := network.open(cmd)
		if err != nil {
			if *asJSON {
				err = errors.Join(err, writeJSON(cmd.OutOrStdout(), checkup{Mistakes: strings.Split(err.Error(), "\n")}))
			}
			return err
		}
		c := newCheckup(file)
		if err := show(cmd, *asJSON, c); err != nil || !*strict || len(c.findings()) == 0 {
			return err
		}
		return errBlocked
	}
	return cmd
}

// A checkup is what "rwad topology check" prints. Its JSON form is a promise.
type checkup struct {
	Valid        bool          `json:"valid"`
	Mistakes     []string      `json:"mistakes"`
	Format       string        `json:"format,omitzero"`
	Nodes        *int          `json:"nodes,omitzero"`
	Links        *int          `json:"links,omitzero"`
	Warnings     []string      `json:"warnings,omitzero"`
	CutOff       [][]string    `json:"cut_off,omitzero"`
	CutOffOneWay [][]string    `json:"cut_off_one_way,omitzero"`
	Bridges      []bridgeEntry `json:"bridges,omitzero"`
	CutNodes     []string      `json:"cut_nodes,omitzero"`
}

type bridgeEntry struct {
	Link string `json:"link"`
	From string `json:"from"`
	To   string `json:"to"`
}

func newCheckup(file *topofile.File) checkup {
	t := file.Topology
	names := func(nodes []topology.NodeID) []string {
		list := make([]string, len(nodes))
		for i, v := range nodes {
			list[i] = t.Node(v).Name
		}
		return list
	}
	found := connectivity.Analyse(t)
	c := checkup{
		Valid: true, Mistakes: []string{}, Format: file.Format, Nodes: new(len(t.Nodes())), Links: new(len(t.Links())),
		Warnings: append(append([]string{}, file.Warnings...), reachWarnings(t)...), CutOff: [][]string{}, CutOffOneWay: [][]string{},
		Bridges: []bridgeEntry{}, CutNodes: names(found.CutNodes),
	}
	partOf := make([]int, len(t.Nodes()))
	for i, part := range found.Parts {
		for _, v := range part {
			partOf[v] = i
		}
		if i > 0 {
			c.CutOff = append(c.CutOff, names(part))
		}
	}
	hasCore := make([]bool, len(found.Parts)) // the core of a part is its largest strong part
	for _, strong := range found.StrongParts {
		if hasCore[partOf[strong[0]]] {
			c.CutOffOneWay = append(c.CutOffOneWay, names(strong))
		}
		hasCore[partOf[strong[0]]] = true
	}
	for _, id := range found.Bridges {
		l := t.Link(id)
		c.Bridges = append(c.Bridges, bridgeEntry{Link: l.Name, From: t.Node(l.From).Name, To: t.Node(l.To).Name})
	}
	return c
}

func (c checkup) findings() (rows [][]string) {
	for _, warning := range c.Warnings {
		rows = append(rows, []string{"warning", warning})
	}
	for _, part := range c.CutOff {
		rows = append(rows, []string{"cut off", strings.Join(part, ", ")})
	}
	for _, part := range c.CutOffOneWay {
		rows = append(rows, []string{"cut off one way", strings.Join(part, ", ")})
	}
	for _, b := range c.Bridges {
		rows = append(rows, []string{"bridge", fmt.Sprintf("%s (%s to %s)", b.Link, b.From, b.To)})
	}
	for _, node := range c.CutNodes {
		rows = append(rows, []string{"cut node", node})
	}
	return rows
}

func (c checkup) report() *report {
	r := &report{}
	r.linef("No mistakes (%s): %s and %s, counting each direction.", c.Format, counted(*c.Nodes, "node"), counted(*c.Links, "link"))
	if len(c.CutOff)+len(c.CutOffOneWay)+len(c.Bridges)+len(c.CutNodes) == 0 {
		r.linef("Every node reaches every other, even after the loss of any one link or node.")
	}
	if rows := c.findings(); len(rows) > 0 {
		r.linef("")
		r.filledColumns([]string{"FINDING", "DETAIL"}, rows)
	}
	return r
}
