package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

func newTopologyCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "topology", Short: "Show, check, draw or convert a network, or replace a server's"}
	cmd.AddCommand(newTopologyShowCommand(), newTopologyCheckCommand(), newTopologyDrawCommand(), newTopologyConvertCommand(), newTopologyReplaceCommand())
	return cmd
}

// nameBy lets an argument, if there is one, stand for --topology.
func (f *networkFlags) nameBy(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if err := wantArgs("TOPOLOGY")(cmd, args); err != nil {
		return err
	}
	if firstGiven(cmd, "topology", "server") != "" {
		return errors.New("give only one of TOPOLOGY, --topology and --server")
	}
	f.topology.name = args[0]
	return nil
}

// writeOutput is replaceFile for the flag -o. A new file gets the usual permissions.
func writeOutput(path string, data []byte) error {
	created, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	switch {
	case errors.Is(err, os.ErrExist):
		err = replaceFile(path, data)
	case err == nil:
		err = errors.Join(created.Close(), replaceFile(path, data))
		if err != nil {
			err = errors.Join(err, os.Remove(path))
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
