package grpcapi

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology/topofile"
)

const kite = "testdata/kite.yaml"

func open(t testing.TB, name string) *ted.DB {
	t.Helper()
	file, err := testbeds.Open(name, topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return ted.New(file.Topology)
}

// serve starts a server on loopback for the length of a test.
func serve(t testing.TB, db *ted.DB) *grpc.ClientConn {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	log, _ := logtest.NewNullLogger()
	served := make(chan error, 1)
	go func() { served <- New(db, Options{Log: log}).Serve(t.Context(), listener) }()
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		conn.Close()
		if err := <-served; err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	return conn
}

func parse[M proto.Message](t testing.TB, m M, text string) M {
	t.Helper()
	if err := prototext.Unmarshal([]byte(text), m); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestHealthAndReflection(t *testing.T) {
	conn := serve(t, open(t, kite))
	for _, name := range []string{"", "rwa.v1.RWAService"} {
		out, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: name})
		if out.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
			t.Errorf("health of %q: %v, %v", name, out, err)
		}
	}
	stream, err := grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := stream.Send(parse(t, &grpc_reflection_v1.ServerReflectionRequest{}, `file_containing_symbol: "rwa.v1.RWAService"`)); err != nil {
		t.Fatal(err)
	}
	if out, err := stream.Recv(); len(out.GetFileDescriptorResponse().GetFileDescriptorProto()) == 0 {
		t.Errorf("reflection: %v, %v", out, err)
	}
}

func TestGetTopology(t *testing.T) {
	out, err := rwav1.NewRWAServiceClient(serve(t, open(t, kite))).GetTopology(t.Context(), &rwav1.GetTopologyRequest{})
	if err != nil {
		t.Fatal(err)
	}
	got := out.GetTopology()
	if len(got.GetNodes()) != 5 || len(got.GetLinks()) != 12 {
		t.Fatalf("%d nodes and %d links, want 5 and 12", len(got.GetNodes()), len(got.GetLinks()))
	}
	got.Nodes, got.Links = got.Nodes[4:], got.Links[3:4]
	want := parse(t, &rwav1.Topology{}, `name: "kite" rate_gbps: 100 grid {fixed {spacing_ghz: 50 first_thz: 191.35 channels: 4}}
		nodes {name: "Island" router_id: "10.0.0.5" converters {count: 2 range: 1}}
		links {name: "DB" from_node: "B" to_node: "D" km: 10 latency_us: 50 te_metric: 10 igp_metric: 1 from_interface: 2 to_interface: 1
			admin_groups: 1 barred {} occupied {indexes: 1} free_channels: 3}`)
	if diff := cmp.Diff(want, got, protocmp.Transform()); diff != "" {
		t.Error(diff)
	}
}

func TestLists(t *testing.T) {
	client := rwav1.NewRWAServiceClient(serve(t, open(t, kite)))
	algorithms, err := client.ListAlgorithms(t.Context(), &rwav1.ListAlgorithmsRequest{})
	if list := algorithms.GetAlgorithms(); len(list) != len(rwa.Algorithms()) || !list[0].GetExact() || list[1].GetExact() {
		t.Errorf("algorithms: %v, %v", list, err)
	}
	if !slices.Contains(algorithms.GetPolicies(), "least-loaded") {
		t.Errorf("policies: %v", algorithms.GetPolicies())
	}
	out, err := client.ListObjectives(t.Context(), &rwav1.ListObjectivesRequest{})
	if len(out.GetObjectives()) != len(rwav1.Objective_name)-1 {
		t.Errorf("objectives: %v, %v", out, err)
	}
	for _, info := range out.GetObjectives() {
		if o, _ := rwa.ParseObjective(strings.ToLower(info.GetAcronym())); info.GetAcronym() != "" && o.String() != info.GetName() {
			t.Errorf("%s is %s, not %s", info.GetAcronym(), o, info.GetName())
		}
	}
}

func checkEnum[T interface{ String() string }](t *testing.T, names map[int32]string, table []T) {
	t.Helper()
	if len(table) != len(names) || table[0].String() != table[1].String() {
		t.Fatalf("%v does not match %v", table, names)
	}
	for i := 1; i < len(table); i++ {
		if _, name, _ := strings.Cut(names[int32(i)], "_"); name != strings.ToUpper(strings.ReplaceAll(table[i].String(), "-", "_")) {
			t.Errorf("%s becomes %s", names[int32(i)], table[i])
		}
	}
}

func TestEnumsKeepTheirMeaning(t *testing.T) {
	checkEnum(t, rwav1.Mode_name, modes)
	checkEnum(t, rwav1.Bidirectional_name, bidirectionals)
	checkEnum(t, rwav1.Metric_name, metrics)
	checkEnum(t, rwav1.Objective_name, objectives)
	checkEnum(t, rwav1.Direction_name, directions)
}

func TestRequestSizeLimit(t *testing.T) {
	client := rwav1.NewRWAServiceClient(serve(t, open(t, kite)))
	for size, want := range map[int]codes.Code{MaxRequestBytes - 100: codes.InvalidArgument, MaxRequestBytes: codes.ResourceExhausted} {
		_, err := client.Compute(t.Context(), &rwav1.ComputeRequest{Demand: &rwav1.Demand{Source: strings.Repeat("é", size/2)}})
		if status.Code(err) != want {
			t.Errorf("%d bytes: %.200v, want %v", size, err, want)
		}
	}
}

func TestDeadlineCancels(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	_, err := Local(open(t, kite)).Compute(ctx, &rwav1.ComputeRequest{Demand: &rwav1.Demand{Source: "A", Destination: "D"}})
	if status.Code(err) != codes.DeadlineExceeded {
		t.Errorf("got %v, want DeadlineExceeded", err)
	}
}

func TestFaultsAreInternalAndLogged(t *testing.T) {
	for _, handle := range []grpc.UnaryHandler{
		func(context.Context, any) (any, error) { panic("broken") },
		func(context.Context, any) (any, error) { return nil, errors.New("broken") },
	} {
		log, hook := logtest.NewNullLogger()
		_, err := New(nil, Options{Log: log}).intercept(t.Context(), nil, &grpc.UnaryServerInfo{}, handle)
		if status.Code(err) != codes.Internal || len(hook.AllEntries()) != 1 {
			t.Errorf("got %v and %d log entries", err, len(hook.AllEntries()))
		}
	}
}
