package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

const defaultTopology = "nsfnet"

// topologyFlags choose a file or a testbed.
type topologyFlags struct {
	name        string
	wavelengths int
}

func (f *topologyFlags) register(cmd *cobra.Command, defaultName string) {
	cmd.Flags().StringVar(&f.name, "topology", defaultName, "the network: a `FILE` or a testbed's name")
	f.registerWavelengths(cmd)
	completeFlag(cmd, "topology", completeTopology)
}

func (f *topologyFlags) registerWavelengths(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.wavelengths, "wavelengths", 0, "give each link `N` channels, whatever the topology says")
}

func (f *topologyFlags) open(cmd *cobra.Command) (*topofile.File, error) {
	if f.name == "" {
		return nil, errors.New(`--topology: give a file or a testbed's name; "rwad testbeds" lists them`)
	}
	if cmd.Flags().Changed("wavelengths") && (f.wavelengths < 1 || f.wavelengths > wavelength.MaxChannels) {
		return nil, fmt.Errorf("--wavelengths: %d is not from 1 to %d", f.wavelengths, wavelength.MaxChannels)
	}
	return testbeds.Open(f.name, topofile.Options{Channels: f.wavelengths})
}

// networkFlags choose a topology to compute on here, or a server to ask.
type networkFlags struct {
	topology topologyFlags
	server   clientFlags
}

func (f *networkFlags) register(cmd *cobra.Command) {
	f.topology.register(cmd, defaultTopology)
	f.server.register(cmd, "")
}

// ask makes a call to the server, or to the same service in this process.
func (f *networkFlags) ask(cmd *cobra.Command, do call) error {
	if cmd.Flags().Changed("server") {
		if flag := firstGiven(cmd, "topology", "wavelengths"); flag != "" {
			return fmt.Errorf("--%s cannot go with --server, which has its own network", flag)
		}
		return f.server.ask(cmd, do)
	}
	if flag := firstGiven(cmd, accessFlags...); flag != "" {
		return fmt.Errorf("--%s needs --server", flag)
	}
	file, err := f.topology.open(cmd)
	if err != nil {
		return err
	}
	for _, warning := range file.Warnings {
		warn(cmd, warning)
	}
	return f.server.timed(cmd.Context(), do, grpcapi.Local(ted.New(file.Topology)))
}
