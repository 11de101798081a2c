package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/topology/topofile"
)

const triangle = `
nodes: [{name: A}, {name: B}, {name: C}]
links: [{name: AB, from: A, to: B}, {name: AC, from: A, to: C}, {name: CB, from: C, to: B}]`

func TestControllerRepairsAndRestarts(t *testing.T) {
	file, err := topofile.Read("triangle", []byte(triangle), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	log, _ := logtest.NewNullLogger()
	served := make(chan error, 1)
	go func() {
		served <- grpcapi.New(ted.New(file.Topology), grpcapi.Options{Log: log}).Serve(t.Context(), listener)
	}()
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(); <-served })
	client := rwav1.NewRWAServiceClient(conn)

	for _, lines := range [][]string{
		{"x: light AB@191.35", "down", "x: light AC@191.35 CB@191.35"},
		{"x: light AC@191.35 CB@191.35"},
	} {
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		r, w := io.Pipe()
		go func() { w.CloseWithError(controller{rwad: client, id: "x", from: "A", to: "B", out: w}.run(ctx)) }()
		printed := bufio.NewScanner(r)
		for _, want := range lines {
			if !printed.Scan() || !strings.Contains(printed.Text(), want) {
				t.Fatalf("printed %q (%v), want %q", printed.Text(), printed.Err(), want)
			}
			if _, err := client.SetLinkState(ctx, &rwav1.SetLinkStateRequest{Link: "AB", Down: new(true)}); err != nil {
				t.Fatal(err)
			}
		}
		stop()
		if printed.Scan() || printed.Err() != nil {
			t.Errorf("ended with %q, %v", printed.Text(), printed.Err())
		}
	}
}
