package main

import (
	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/server"
)

func newServeCommand() *cobra.Command {
	var network topologyFlags
	var logging logFlags
	listen := server.DefaultAddresses()
	cmd := &cobra.Command{
		Use:   "serve --topology TOPOLOGY",
		Short: "Answer requests over gRPC and PCEP",
		Long: `Answer requests over gRPC and PCEP, on one network, until SIGTERM or Ctrl-C.
GET /healthz on the HTTP address gives 200 once every listener is ready.`,
		Example:           "  rwad serve --topology nsfnet",
		Args:              wantArgs(),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	cmd.Flags().SortFlags = false
	network.register(cmd, "")
	cmd.Flags().StringVar(&listen.GRPC, "grpc", listen.GRPC, "listen for gRPC on `HOST:PORT`")
	cmd.Flags().StringVar(&listen.PCEP, "pcep", listen.PCEP, "listen for PCEP on `HOST:PORT`")
	cmd.Flags().StringVar(&listen.HTTP, "http", listen.HTTP, "listen for HTTP on `HOST:PORT`")
	logging.register(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		file, err := network.open(cmd)
		if err != nil {
			return err
		}
		log := logging.logger(cmd.ErrOrStderr())
		for _, warning := range file.Warnings {
			log.WithField("topology", network.name).Warn(warning)
		}
		s, err := server.Listen(server.Config{Topology: file.Topology, Listen: listen, Log: log})
		if err != nil {
			return err
		}
		return s.Serve(cmd.Context())
	}
	return cmd
}
