package grpcapi

import (
	"bytes"
	"compress/gzip"
	"context"
	"strings"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/stats"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

// savings counts the bytes that compression has taken off a client's responses.
type savings struct{ atomic.Int64 }

func (s *savings) HandleRPC(_ context.Context, event stats.RPCStats) {
	if in, ok := event.(*stats.InPayload); ok {
		s.Add(int64(in.Length - in.CompressedLength))
	}
}
func (*savings) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context   { return ctx }
func (*savings) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }
func (*savings) HandleConn(context.Context, stats.ConnStats)                       {}

func TestGzip(t *testing.T) {
	var saved savings
	conn, err := grpc.NewClient(serve(t, open(t, "nsfnet")).Target(), grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithStatsHandler(&saved), grpc.WithDefaultCallOptions(grpc.UseCompressor("gzip")))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	ctx, client := t.Context(), rwav1.NewRWAServiceClient(conn)
	out, err := client.Compute(ctx, &rwav1.ComputeRequest{Demand: &rwav1.Demand{Source: "Seattle", Destination: "Ithaca"}, WantUsable: true})
	if len(out.GetPath().GetHops()) == 0 || saved.Load() <= 0 {
		t.Errorf("got %v, %v, with %d bytes saved", out, err, saved.Load())
	}
	watch, err := client.Watch(ctx, &rwav1.WatchRequest{After: new(uint64(0))})
	if err == nil {
		_, err = watch.Recv()
	}
	if err != nil {
		t.Errorf("a stream: %v", err)
	}

	long := strings.Repeat("x", MaxRequestBytes)
	_, tooLong := client.GetLightpath(ctx, &rwav1.GetLightpathRequest{Id: long})
	_, probe := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: long[:maxInflatedProbeBytes]})
	if status.Code(tooLong) != codes.ResourceExhausted || status.Code(probe) != codes.ResourceExhausted {
		t.Errorf("past the limits: %v; %v", tooLong, probe)
	}
	text := strings.Repeat("# "+long[:1021]+"\n", MaxRequestBytes/1024) + "nodes: [{name: A}, {name: B}]\nlinks: [{from: A, to: B}]\n"
	if _, err := client.ReplaceTopology(ctx, &rwav1.ReplaceTopologyRequest{Content: []byte(text)}); err != nil {
		t.Errorf("a topology has its own limit: %v", err)
	}
}

func TestInflateStopsAtTheLimit(t *testing.T) {
	const size = 1 << 20
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(make([]byte, size)) // a buffer takes all
	w.Close()
	if data, err := inflate(packed.Bytes(), size); len(data) != size {
		t.Errorf("at the limit: %d bytes, %v", len(data), err)
	}
	// Only a reader that goes on to the end finds that the checksum is missing.
	broken := packed.Bytes()[:packed.Len()-8]
	for limit, want := range map[uint32]codes.Code{size / 2: codes.ResourceExhausted, size: codes.InvalidArgument} {
		if _, err := inflate(broken, limit); status.Code(err) != want {
			t.Errorf("limit %d: got %v, want %v", limit, err, want)
		}
	}
}
