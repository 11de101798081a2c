package grpcapi

import (
	"runtime"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc/health/grpc_health_v1"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

func allPairs(db *ted.DB) (requests []*rwav1.ComputeRequest) {
	nodes := db.Snapshot().Topology().Nodes()
	for _, from := range nodes {
		for _, to := range nodes {
			if from.ID != to.ID {
				requests = append(requests, &rwav1.ComputeRequest{Demand: &rwav1.Demand{Source: from.Name, Destination: to.Name}})
			}
		}
	}
	return requests
}

// BenchmarkRPC sets Compute on NSFNET beside a health check, which does no work.
// Each has 64 callers on one loopback connection.
func BenchmarkRPC(b *testing.B) {
	db := open(b, "nsfnet")
	conn, requests := serve(b, db), allPairs(db)
	client, health := rwav1.NewRWAServiceClient(conn), grpc_health_v1.NewHealthClient(conn)
	run := func(name string, call func(b *testing.B, i int) error) {
		b.Run(name, func(b *testing.B) {
			var calls atomic.Int64
			b.SetParallelism(max(64/runtime.GOMAXPROCS(0), 1))
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					if err := call(b, int(calls.Add(1))); err != nil {
						b.Error(err)
					}
				}
			})
		})
	}
	run("empty", func(b *testing.B, _ int) error {
		_, err := health.Check(b.Context(), &grpc_health_v1.HealthCheckRequest{})
		return err
	})
	run("compute", func(b *testing.B, i int) error {
		_, err := client.Compute(b.Context(), requests[i%len(requests)])
		return err
	})
}

// BenchmarkHandler is Compute on NSFNET without the transport.
func BenchmarkHandler(b *testing.B) {
	s := newService(open(b, "nsfnet"), nil, nil)
	requests := allPairs(s.db)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if _, err := s.Compute(b.Context(), requests[i%len(requests)]); err != nil {
			b.Fatal(err)
		}
	}
}
