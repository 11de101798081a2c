package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func newNodeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "node", Short: "Set a server's node down or up"}
	cmd.AddCommand(newNodeStateCommand("down", true), newNodeStateCommand("up", false))
	return cmd
}

func newNodeStateCommand(name string, down bool) *cobra.Command {
	cmd := &cobra.Command{Use: name + " NODE", Short: "Set a node " + name + ", and list the lightpaths that use it", Args: wantNames("NODE")}
	return changeCommand(cmd, func(ctx context.Context, client apiClient, args []string) (change, error) {
		out, err := client.SetNodeState(ctx, &rwav1.SetNodeStateRequest{Node: args[0], Down: &down})
		return newChange(fmt.Sprintf("Node %s is %s", args[0], name), out.GetAffected()), err
	})
}
