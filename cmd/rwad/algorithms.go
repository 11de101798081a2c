package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/grpcapi"
)

// A catalog is what "rwad algorithms" prints. Its JSON form is a promise.
type catalog struct {
	Algorithms []algorithmEntry `json:"algorithms"`
	Policies   []string         `json:"policies"`
	Objectives []objectiveEntry `json:"objectives"`
}

type algorithmEntry struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Exact   bool   `json:"exact"`
}

type objectiveEntry struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Acronym string `json:"acronym,omitzero"`
}

func newAlgorithmsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "algorithms", Short: "List the algorithms, channel policies and objectives",
		Args: wantArgs(), ValidArgsFunction: cobra.NoFileCompletions,
	}
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c := newCatalog()
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), c)
		}
		r := &report{}
		r.row("ALGORITHM", "CHOOSES")
		for _, a := range c.Algorithms {
			r.row(a.Name, a.Summary)
		}
		r.linef("")
		r.linef("Channel policies: %s", strings.Join(c.Policies, ", "))
		r.linef("")
		r.row("OBJECTIVE", "RFC 5541", "SEEKS")
		for _, o := range c.Objectives {
			r.row(o.Name, o.Acronym, o.Summary)
		}
		return r.writeTo(cmd.OutOrStdout())
	}
	return cmd
}

func newCatalog() catalog {
	algorithms := grpcapi.Algorithms()
	c := catalog{Policies: algorithms.GetPolicies()}
	for _, a := range algorithms.GetAlgorithms() {
		c.Algorithms = append(c.Algorithms, algorithmEntry{Name: a.GetName(), Summary: a.GetSummary(), Exact: a.GetExact()})
	}
	for _, o := range grpcapi.Objectives().GetObjectives() {
		c.Objectives = append(c.Objectives, objectiveEntry{Name: o.GetName(), Summary: o.GetSummary(), Acronym: o.GetAcronym()})
	}
	return c
}

func algorithmNames() (names []string) {
	for _, a := range newCatalog().Algorithms {
		names = append(names, a.Name)
	}
	return names
}

func objectiveNames() (names []string) {
	for _, o := range newCatalog().Objectives {
		names = append(names, o.Name)
	}
	return names
}
