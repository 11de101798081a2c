package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/testbeds"
)

func completeFlag(cmd *cobra.Command, flag string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, complete); err != nil {
		panic(err) // the program named a flag that it does not have
	}
}

// completeTopology offers testbeds, and leaves the shell to offer files where none fits.
func completeTopology(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, info := range testbeds.List() {
		if strings.HasPrefix(info.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(info.Name, info.Description))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

// completeEnds offers the nodes of a local topology for the arguments FROM and TO.
func (f *networkFlags) completeEnds(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) >= 2 || f.server.address != "" {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var names []string
	if file, err := f.topology.open(cmd); err == nil {
		for _, node := range file.Topology.Nodes() {
			if strings.HasPrefix(node.Name, typed) && printable(node.Name) == node.Name {
				names = append(names, node.Name)
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
