package grpcapi

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/net/http2"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// postBytes makes a call whose body need not be a whole message, and returns its code.
func postBytes(t *testing.T, address, method string, body []byte) codes.Code {
	t.Helper()
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	defer transport.CloseIdleConnections()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+address+"/rwa.v1.RWAService/"+method, bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/grpc")
	response, err := transport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	code, err := strconv.Atoi(response.Header.Get("Grpc-Status"))
	if err != nil {
		t.Fatal(err)
	}
	return codes.Code(code)
}

// No message follows these lengths, so a server that read on would find the request cut short.
func TestARequestIsRefusedByItsLengthAlone(t *testing.T) {
	address := serve(t, open(t, kite)).Target()
	for method, limit := range map[string]uint32{
		"Compute": MaxRequestBytes, "Watch": MaxRequestBytes, "ImportState": MaxRequestBytes,
		"ReplaceTopology": maxUploadBytes, "ApplyReoptimization": maxUploadBytes,
	} {
		for length, want := range map[uint32]codes.Code{limit: codes.Canceled, limit + 1: codes.ResourceExhausted} {
			if got := postBytes(t, address, method, binary.BigEndian.AppendUint32([]byte{0}, length)); got != want {
				t.Errorf("%s of %d bytes: %v, want %v", method, length, got, want)
			}
		}
	}
	for body, want := range map[string]codes.Code{"": codes.InvalidArgument, "\x00\x00": codes.Canceled, "\x01\x00\x00\x00\x00": codes.Unimplemented} {
		if got := postBytes(t, address, "Compute", []byte(body)); got != want {
			t.Errorf("the body %q: %v, want %v", body, got, want)
		}
	}
}

func TestEntriesAreCountedBeforeDecoding(t *testing.T) {
	plan := func(steps, actions int) proto.Message {
		step := &rwav1.PlanStep{Actions: slices.Repeat([]*rwav1.PlanAction{{}}, actions)}
		return &rwav1.ApplyReoptimizationRequest{Steps: slices.Repeat([]*rwav1.PlanStep{step}, steps)}
	}
	set := func(demands int) proto.Message {
		return &rwav1.OptimizeRequest{Set: &rwav1.DemandSet{Demands: slices.Repeat([]*rwav1.SetDemand{{}}, demands)}}
	}
	for _, test := range []struct {
		message proto.Message
		want    string
	}{
		{plan(rwa.MaxListed, 1), ""},
		{plan(rwa.MaxListed+1, 0), "steps: has more than the limit of 65536 entries"},
		{plan(1, rwa.MaxListed+1), "steps[0].actions: has more than the limit of 65536 entries"},
		{plan(20, rwa.MaxListed), "1048576 entries in all"},
		{set(200_000), ""},
		{set(200_001), "set.demands: has more than the limit of 200000 entries"},
		{&rwav1.PlanReoptimizationRequest{Ids: make([]string, 200_000)}, ""},
		{&rwav1.ComputeRequest{AssumeFree: &rwav1.Usage{Converters: make([]string, 70_000)}}, "assume_free.converters: has more"},
	} {
		data, err := proto.Marshal(test.message)
		if err == nil {
			err = checkEntries(data, test.message)
		}
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%T of %d bytes: %v, want %q", test.message, len(data), err, test.want)
		}
	}
	_, err := newCaller(t, kite).ApplyReoptimization(t.Context(), plan(rwa.MaxListed+1, 0).(*rwav1.ApplyReoptimizationRequest))
	if field, _, _ := Violation(err); field != "steps" {
		t.Errorf("over the network: %v", err)
	}
}

func FuzzCountEntries(f *testing.F) {
	f.Add([]byte("\x0a\x00\x0a\x04\x0a\x00\x0a\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var in rwav1.ApplyReoptimizationRequest
		got, want := 0, 0
		if countEntries(data, in.ProtoReflect().Descriptor(), &got) != nil || proto.Unmarshal(data, &in) != nil {
			return
		}
		for _, step := range in.GetSteps() {
			want++
			for _, action := range step.GetActions() {
				want += 1 + len(action.GetPath().GetHops())
			}
		}
		if got != want {
			t.Errorf("counted %d entries, and decoded %d", got, want)
		}
	})
}

// By gRPC's defaults the fourth of these pings would end the connection.
func TestClientsMayPing(t *testing.T) {
	t.Parallel()
	conn, err := net.Dial("tcp", serve(t, open(t, kite)).Target())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	frames := http2.NewFramer(conn, conn)
	_, err = io.WriteString(conn, http2.ClientPreface)
	if err := errors.Join(err, frames.WriteSettings()); err != nil {
		t.Fatal(err)
	}
	for _, pause := range []time.Duration{0, minPingInterval, minPingInterval, minPingInterval, 0} {
		time.Sleep(pause * 11 / 10)
		if err := frames.WritePing(false, [8]byte{}); err != nil {
			t.Fatal(err)
		}
		for answered := false; !answered; {
			frame, err := frames.ReadFrame()
			if err != nil || frame.Header().Type == http2.FrameGoAway {
				t.Fatalf("got %v, %v", frame, err)
			}
			answered = frame.Header().Type == http2.FramePing
		}
	}
}

func (l lane) fill() {
	for _, t := range []turns{l.sets, l.pairs, l.longSearches} {
		for len(t) < cap(t) {
			t <- struct{}{}
		}
	}
}

func TestQueriesNeverKeepChangesWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newService(open(t, kite), nil, nil)
		s.queries.fill()
		c := caller{rwav1.NewRWAServiceClient(localConn{s}), t}
		const set = `set {demands {` + demandAD + `}}`
		c.add(`id: "pair" protection {} ` + demandAD)
		c.ok(c.reroute(`id: "pair"`))
		c.ok(c.AddLightpathSet(t.Context(), parse(t, &rwav1.AddLightpathSetRequest{}, set)))
		c.ok(c.Compute(t.Context(), parse(t, &rwav1.ComputeRequest{}, demandAD))) // it is brief

		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := c.Optimize(ctx, parse(t, &rwav1.OptimizeRequest{}, set)); status.Code(err) != codes.DeadlineExceeded {
			t.Errorf("a query with no turn: %v", err)
		}
	})
}

func TestALongSearchWaitsForATurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newService(open(t, "coronet"), nil, nil)
		s.queries.fill()
		// No route has the channel on its last link, so all k are tried.
		state := s.db.Snapshot()
		miami, _ := state.Topology().FindNode("Miami")
		in := parse(t, &rwav1.ComputeRequest{}, `demand {source: "Seattle" destination: "Miami" algorithm: "first-fit" k: 2000}`)
		in.AssumeTaken = &rwav1.Usage{}
		in.Demand.Channels = []*rwav1.ChannelRule{{Allowed: &rwav1.ChannelSet{Indexes: []uint32{0, 1}}}}
		take := func(link, from string, channel uint32) {
			in.AssumeTaken.Channels = append(in.AssumeTaken.Channels, &rwav1.LinkChannels{Link: link, FromNode: from, Channels: &rwav1.ChannelSet{Indexes: []uint32{channel}}})
		}
		for _, link := range state.Topology().Links() {
			if from := state.Topology().Node(link.From).Name; from == "Seattle" {
				take(link.Name, from, 0)
			} else if link.To == miami {
				take(link.Name, from, 1)
			}
		}
		answered := make(chan *rwav1.ComputeResponse, 1)
		go func() {
			out, err := s.Compute(t.Context(), in)
			if err != nil {
				t.Error(err)
			}
			answered <- out
		}()
		synctest.Wait()
		if len(answered) > 0 {
			t.Fatal("it ran without a turn")
		}
		<-s.queries.longSearches
		if out := <-answered; out.GetBlocked().GetReason() != rwav1.Reason_REASON_NO_WAVELENGTH {
			t.Errorf("got %v", out)
		}
	})
}

func TestTheTimeLimitCoversEveryAttempt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, budget := time.Now(), startReservingBudget(t.Context(), 16*time.Second)
		for _, want := range []time.Duration{12 * time.Second, 3 * time.Second, 750 * time.Millisecond} {
			got, err := budget.next()
			if got != want || err != nil {
				t.Errorf("after %v: %v, %v; want %v", time.Since(start), got, err, want)
			}
			time.Sleep(got)
		}
		time.Sleep(time.Second)
		if _, err := budget.next(); !errors.Is(err, ted.ErrUnavailable) {
			t.Errorf("past the limit: %v", err)
		}
		if got, _ := startBudget(t.Context(), time.Second).next(); got != time.Second {
			t.Errorf("a query has %v of its second", got)
		}
	})
}
