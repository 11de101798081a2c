package main

import "github.com/spf13/cobra"

func newTopologyCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "topology", Short: "Look at a network, or replace a server's"}
	cmd.AddCommand(newTopologyShowCommand(), newTopologyReplaceCommand())
	return cmd
}
