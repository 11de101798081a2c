package rwav1_test

import (
	"context"
	"net"

	logtest "github.com/sirupsen/logrus/hooks/test"

	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/testbeds"
)

// serveNSFNET starts a server on loopback.
func serveNSFNET() (address string, stop func()) {
	network, err := testbeds.Load("nsfnet")
	if err != nil {
		panic(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	log, _ := logtest.NewNullLogger()
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- grpcapi.New(ted.New(network), grpcapi.Options{Log: log}).Serve(ctx, listener) }()
	return listener.Addr().String(), func() {
		cancel()
		if err := <-served; err != nil {
			panic(err)
		}
	}
}
