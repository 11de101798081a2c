package grpcapi

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/http2"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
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
	for body, want := range map[string]codes.Code{"": codes.InvalidArgument, "\x00\x00": codes.Canceled, "\x01\x00\x00\x00\x00": codes.InvalidArgument} {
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
