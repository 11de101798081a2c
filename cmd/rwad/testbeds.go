package main

import (
	"github.com/spf13/cobra"

	"github.com/rwad/rwad/testbeds"
)

type testbedEntry struct {
	Name        string `json:"name"`
	Nodes       int    `json:"nodes"`
	Links       int    `json:"links"`
	Description string `json:"description"`
	Source      string `json:"source,omitzero"`
}

func newTestbedsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "testbeds", Short: "List the built-in networks", Args: wantArgs(), ValidArgsFunction: cobra.NoFileCompletions}
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var entries []testbedEntry
		for _, info := range testbeds.List() {
			t, err := testbeds.Load(info.Name)
			if err != nil {
				return err
			}
			entries = append(entries, testbedEntry{
				Name: info.Name, Nodes: len(t.Nodes()), Links: len(t.Links()), Description: info.Description, Source: info.Source,
			})
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), map[string][]testbedEntry{"testbeds": entries})
		}
		r := &report{}
		r.row("NAME", "DESCRIPTION", "SOURCE")
		for _, e := range entries {
			r.row(e.Name, e.Description, e.Source)
		}
		return r.writeTo(cmd.OutOrStdout())
	}
	return cmd
}
