package grpcapi

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

func (c caller) replace(content, text string) (*rwav1.ReplaceTopologyResponse, error) {
	in := parse(c.t, &rwav1.ReplaceTopologyRequest{}, text)
	in.Content = []byte(content)
	return c.ReplaceTopology(c.t.Context(), in)
}

func strandedDetail(err error) *rwav1.Stranded {
	for _, detail := range status.Convert(err).Details() {
		if list, ok := detail.(*rwav1.Stranded); ok {
			return list
		}
	}
	return nil
}

func TestDownAndMarked(t *testing.T) {
	c := newCaller(t, kite)
	c.add(`id: "x" ` + demandAD)
	for _, down := range []bool{true, false} {
		out, err := c.SetLinkState(t.Context(), &rwav1.SetLinkStateRequest{Link: "AB", FromNode: "A", Down: &down})
		if hit := out.GetAffected().GetLightpaths(); len(hit) != 1 || (hit[0].GetCondition() == rwav1.Condition_CONDITION_DOWN) != down {
			t.Errorf("down %v: %v, %v", down, out, err)
		}
		network, err := c.GetTopology(t.Context(), &rwav1.GetTopologyRequest{})
		if links := network.GetTopology().GetLinks(); err != nil || links[0].GetDown() != down || links[1].GetDown() {
			t.Errorf("down %v: %v, %v", down, links, err)
		}
	}
	_, err := c.SetLinkState(t.Context(), &rwav1.SetLinkStateRequest{Link: "AB"})
	wantCode(t, err, codes.InvalidArgument)
	_, err = c.SetNodeState(t.Context(), &rwav1.SetNodeStateRequest{Node: "Z", Down: new(true)})
	wantCode(t, err, codes.InvalidArgument)

	for _, step := range []struct{ used, want string }{{"true", "AC:0 CD:0"}, {"false", "AB:3 DB:3"}} {
		out, err := c.MarkChannels(t.Context(), parse(t, &rwav1.MarkChannelsRequest{}, `link: "DB" channels {indexes: [0, 2, 3]} used: `+step.used))
		if out.GetAffected().GetTotal() != 1 {
			t.Errorf("used %s: %v, %v", step.used, out, err)
		}
		wantRoute(t, c.add(`demand {source: "A" destination: "D" exclude {resource {link: "BC"}}}`).GetLightpath(), step.want)
	}
}

func TestReplaceTopology(t *testing.T) {
	c := newCaller(t, kite)
	const request = `id: "x" demand {source: "A" destination: "D" exclude {resource {node: "C"}}}`
	c.add(request)
	const smaller = "grid: {channels: 2}\nnodes: [{name: D}, {name: A}]\nlinks: [{name: new, from: A, to: D}]"
	_, err := c.replace("nodes: [", "")
	wantCode(t, err, codes.InvalidArgument)
	_, err = c.replace(smaller, "")
	wantCode(t, err, codes.FailedPrecondition)
	if list := strandedDetail(err).GetLightpaths(); len(list) != 1 || list[0].GetId() != "x" || !strings.Contains(list[0].GetProblem(), "AB") {
		t.Errorf("refused with %v", list)
	}
	if out, err := c.replace(smaller, "force: true"); out.GetStranded().GetTotal() != 1 {
		t.Fatalf("forced: %v, %v", out, err)
	}
	l := c.get("x")
	if channel := l.GetPath().GetHops()[0].GetChannel(); l.GetCondition() != rwav1.Condition_CONDITION_STRANDED || channel.Index != nil || channel.GetThz() != 191.45 {
		t.Errorf("stranded as %v", l)
	}
	if !c.add(request).GetRepeated() {
		t.Error("a retry was not recognised")
	}
	_, err = c.reroute(`id: "x"`)
	wantCode(t, err, codes.FailedPrecondition)
	c.ok(c.reroute(`id: "x" ` + demandAD))
	wantRoute(t, c.get("x"), "new:0")
}

func TestWatchResumes(t *testing.T) {
	c := newCaller(t, kite)
	c.add(demandAD)
	page, err := c.ListLightpaths(t.Context(), &rwav1.ListLightpathsRequest{})
	c.ok(page, err)
	c.add(`id: "x" hold {seconds: 60} ` + demandAD)
	c.ok(c.ConfirmLightpath(t.Context(), &rwav1.ConfirmLightpathRequest{Id: "x"}))
	c.ok(c.SetLinkState(t.Context(), &rwav1.SetLinkStateRequest{Link: "AB", FromNode: "A", Down: new(true)}))
	c.ok(c.SetNodeState(t.Context(), &rwav1.SetNodeStateRequest{Node: "C", Down: new(true)}))
	c.ok(c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: "x"}))
	after := page.GetRevision()
	for _, want := range []string{"ADDED x", "CHANGED x", "WENT_DOWN AB", "WENT_DOWN C", "REMOVED x"} {
		ctx, cancel := context.WithCancel(t.Context())
		stream, err := c.Watch(ctx, &rwav1.WatchRequest{After: &after})
		c.ok(stream, err)
		c.ok(stream.Recv())
		out, err := stream.Recv()
		cancel()
		e := out.GetEvent()
		if got := fmt.Sprint(e.GetKind(), " ", e.GetLightpath().GetId()+e.GetLink().GetLink()+e.GetNode()); got != "EVENT_KIND_"+want || e.GetNumber() <= after {
			t.Fatalf("after %d: %v, %v, want %s", after, out, err, want)
		}
		after = out.GetRevision()
	}
	stream, err := c.Watch(t.Context(), &rwav1.WatchRequest{After: new(after + 1<<40)})
	for err == nil {
		_, err = stream.Recv()
	}
	wantCode(t, err, codes.OutOfRange)
}

func TestWatchEndsWithTheServer(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	log, _ := logtest.NewNullLogger()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	server, served := New(open(t, kite), Options{Log: log}), make(chan error, 1)
	go func() { served <- server.Serve(ctx, listener) }()
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	c := callerOn(t, conn)
	stream, err := c.Watch(t.Context(), &rwav1.WatchRequest{})
	c.ok(stream, err)
	c.ok(stream.Recv())
	stop()
	if _, err := stream.Recv(); !errors.Is(err, errStopping) {
		t.Errorf("got %v, want %v", err, errStopping)
	}
	c.ok(nil, <-served)
}

func (c caller) load(document []byte) (*rwav1.ImportStateResponse, error) {
	stream, err := c.ImportState(c.t.Context())
	c.ok(stream, err)
	for chunk := range slices.Chunk(document, 50) {
		c.ok(nil, stream.Send(&rwav1.ImportStateRequest{Chunk: chunk}))
	}
	return stream.CloseAndRecv()
}

func TestExportAndImport(t *testing.T) {
	from, to := newCaller(t, kite), newCaller(t, kite)
	const request = `id: "x" labels {key: "k" value: "v"} ` + demandAD
	from.add(request)
	var document []byte
	stream, err := from.ExportState(t.Context(), &rwav1.ExportStateRequest{})
	for err == nil {
		var out *rwav1.ExportStateResponse
		out, err = stream.Recv()
		document = append(document, out.GetChunk()...)
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	_, err = to.load(document[:len(document)/2])
	wantCode(t, err, codes.InvalidArgument)
	for _, fresh := range []bool{true, false} {
		if out, err := to.load(document); err != nil || (out.GetAdded() > 0) != fresh {
			t.Errorf("fresh %v: %v, %v", fresh, out, err)
		}
	}
	if again := to.add(request); !again.GetRepeated() || !proto.Equal(again.GetLightpath(), from.get("x")) {
		t.Errorf("imported as %v", again)
	}
	endless := func() (*rwav1.ImportStateRequest, error) { return &rwav1.ImportStateRequest{Chunk: document}, nil }
	if _, err := receive(endless, 1<<20); !errors.Is(err, ted.ErrLimit) {
		t.Errorf("an endless import: %v", err)
	}
}
