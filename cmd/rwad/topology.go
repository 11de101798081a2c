package main

import "github.com/spf13/cobra"

func newTopologyCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "topology", Short: "Look at a network"}
	cmd.AddCommand(newTopologyShowCommand())
	return cmd
}
