package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

const (
	defaultTopology = "nsfnet"
	// maxAnswerBytes leaves room for the topology of a very large network.
	maxAnswerBytes = 1 << 30
)

// topologyFlags choose a file or a testbed.
type topologyFlags struct {
	name        string
	wavelengths int
}

func (f *topologyFlags) register(cmd *cobra.Command, defaultName string) {
	cmd.Flags().StringVar(&f.name, "topology", defaultName, "the network: a `FILE` or a testbed's name")
	cmd.Flags().IntVar(&f.wavelengths, "wavelengths", 0, "give each link `N` channels, whatever the topology says")
	completeFlag(cmd, "topology", completeTopology)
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
	server   string
	timeout  time.Duration
}

func (f *networkFlags) register(cmd *cobra.Command) {
	f.topology.register(cmd, defaultTopology)
	cmd.Flags().StringVar(&f.server, "server", "", "ask the rwad whose gRPC address is `HOST:PORT`")
	cmd.Flags().DurationVar(&f.timeout, "timeout", time.Minute, "give up on an answer after this long")
}

// A call is some use of the API.
type call func(context.Context, rwav1.RWAServiceClient) error

// ask makes a call to the server, or to the same service in this process.
func (f *networkFlags) ask(cmd *cobra.Command, do call) error {
	if f.timeout <= 0 {
		return fmt.Errorf("--timeout: %v is not more than 0", f.timeout)
	}
	if cmd.Flags().Changed("server") {
		return f.askServer(cmd, do)
	}
	file, err := f.topology.open(cmd)
	if err != nil {
		return err
	}
	for _, warning := range file.Warnings {
		warn(cmd, warning)
	}
	return f.timed(cmd.Context(), do, grpcapi.Local(ted.New(file.Topology)))
}

func (f *networkFlags) askServer(cmd *cobra.Command, do call) error {
	for _, flag := range []string{"topology", "wavelengths"} {
		if cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s cannot go with --server, which has its own network", flag)
		}
	}
	if _, port, err := net.SplitHostPort(f.server); err != nil || port == "" {
		return fmt.Errorf("--server: %q is not HOST:PORT", f.server)
	}
	conn, err := grpc.NewClient("passthrough:///"+f.server,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxAnswerBytes)))
	if err != nil {
		return fmt.Errorf("--server: %w", err)
	}
	defer conn.Close()
	return f.timed(cmd.Context(), do, rwav1.NewRWAServiceClient(conn))
}

// timed makes a call within the time limit, and puts a gRPC status in plain words.
func (f *networkFlags) timed(ctx context.Context, do call, client rwav1.RWAServiceClient) error {
	ctx, cancel := context.WithTimeout(ctx, f.timeout)
	defer cancel()
	err := do(ctx, client)
	failure, isStatus := status.FromError(err)
	switch {
	case err == nil || !isStatus:
		return err
	case failure.Code() == codes.DeadlineExceeded:
		return fmt.Errorf("no answer within %v; --timeout allows more", f.timeout)
	case failure.Code() == codes.Canceled:
		return errors.New("interrupted")
	case failure.Code() == codes.Unavailable:
		return fmt.Errorf("cannot reach rwad's gRPC service at %s: %s", f.server, failure.Message())
	}
	return errors.New(failure.Message())
}
