package grpcapi

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

const demandAD = `demand {source: "A" destination: "D"}`

// A caller is a client of its own server, whose shorthands fail the test on an error.
type caller struct {
	rwav1.RWAServiceClient
	rwav1.OperatorServiceClient
	t *testing.T
}

func newCaller(t *testing.T, topology string) caller {
	return callerOn(t, serve(t, open(t, topology)))
}

func callerOn(t *testing.T, conn grpc.ClientConnInterface) caller {
	return caller{rwav1.NewRWAServiceClient(conn), rwav1.NewOperatorServiceClient(conn), t}
}

func (c caller) ok(_ any, err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c caller) tryAdd(text string) (*rwav1.AddLightpathResponse, error) {
	return c.AddLightpath(c.t.Context(), parse(c.t, &rwav1.AddLightpathRequest{}, text))
}

func (c caller) add(text string) *rwav1.AddLightpathResponse {
	c.t.Helper()
	out, err := c.tryAdd(text)
	c.ok(out, err)
	return out
}

func (c caller) get(id string) *rwav1.Lightpath {
	c.t.Helper()
	out, err := c.GetLightpath(c.t.Context(), &rwav1.GetLightpathRequest{Id: id})
	c.ok(out, err)
	return out.GetLightpath()
}

func (c caller) reroute(text string) (*rwav1.RerouteLightpathResponse, error) {
	return c.RerouteLightpath(c.t.Context(), parse(c.t, &rwav1.RerouteLightpathRequest{}, text))
}

// ids follows a listing to its end.
func (c caller) ids(text string) (ids []string, pages int) {
	c.t.Helper()
	in := parse(c.t, &rwav1.ListLightpathsRequest{}, text)
	for ; pages == 0 || in.GetPageToken() != ""; pages++ {
		out, err := c.ListLightpaths(c.t.Context(), in)
		c.ok(out, err)
		for _, l := range out.GetLightpaths() {
			ids = append(ids, l.GetId())
		}
		in.PageToken = out.GetNextPageToken()
	}
	return ids, pages
}

func wantCode(t *testing.T, err error, want codes.Code) {
	t.Helper()
	if status.Code(err) != want {
		t.Errorf("got %v, want %v", err, want)
	}
}

func wantRoute(t *testing.T, l *rwav1.Lightpath, want string) {
	t.Helper()
	var hops []string
	for _, hop := range l.GetPath().GetHops() {
		hops = append(hops, fmt.Sprintf("%s:%d", hop.GetLink(), hop.GetChannel().GetIndex()))
	}
	if got := strings.Join(hops, " "); got != want {
		t.Errorf("route %q, want %q", got, want)
	}
}

func TestLifeOfALightpath(t *testing.T) {
	c := newCaller(t, kite)
	const request = `id: "x" hold {seconds: 60} labels {key: "k" value: "v"} ` + demandAD
	first := c.add(request)
	l := first.GetLightpath()
	wantRoute(t, l, "AB:2 DB:2")
	if first.GetRepeated() || l.GetHeldUntil() == nil || l.GetCondition() != rwav1.Condition_CONDITION_UP || l.GetDemand().GetSource() != "A" {
		t.Errorf("added %v", first)
	}
	if again := c.add(request + " explain: true"); !again.GetRepeated() || !proto.Equal(again.GetLightpath(), l) {
		t.Errorf("repeated as %v", again)
	}
	_, err := c.tryAdd(strings.Replace(request, `"D"`, `"C"`, 1))
	wantCode(t, err, codes.AlreadyExists)

	c.ok(c.ConfirmLightpath(t.Context(), &rwav1.ConfirmLightpathRequest{Id: "x"}))
	if c.get("x").GetHeldUntil() != nil || !c.add(request).GetRepeated() {
		t.Errorf("confirmed as %v", c.get("x"))
	}
	c.ok(c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: "x"}))
	_, err = c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: "x"})
	wantCode(t, err, codes.NotFound)
	wantRoute(t, c.add(demandAD).GetLightpath(), "AB:2 DB:2")

	if out := c.add(`demand {source: "A" destination: "Island"} explain: true`).GetBlocked(); out.GetReason() != rwav1.Reason_REASON_NO_ROUTE || out.GetDetail() == "" {
		t.Errorf("blocked as %v", out)
	}
	const random = `id: "r" demand {source: "A" destination: "C" policy: "random"}`
	if c.add(random).Seed == nil || !c.add(random).GetRepeated() {
		t.Error("a random policy should give its seed, and not spoil a retry")
	}
}

func TestCanonicalFormNeverChanges(t *testing.T) {
	for text, want := range map[string]string{
		`id: "x" explain: true demand {source: "A" destination: "D" mode: MODE_BOTH metric: METRIC_TE admin_groups {}}`: `{"demand":{"destination":"D","source":"A"}}`,
		`hold {seconds: 5} demand {seed: 0 max_steps: 9 gbps: 2.5 metric: METRIC_KM exclude {resource {srlg: 0}}}`:      `{"demand":{"exclude":[{"resource":{"srlg":0}}],"gbps":2.5,"max_steps":"9","metric":"METRIC_KM","seed":"0"},"hold":"5s"}`,
		`path {hops {link: "AB" from_node: "A" channel {index: 0} usable {indexes: 1}}}`:                                `{"path":{"hops":[{"channel":{"index":0},"from_node":"A","link":"AB"}]}}`,
	} {
		if got, err := canonical(parse(t, &rwav1.AddLightpathRequest{}, text)); string(got) != want {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
}

func TestGivenPath(t *testing.T) {
	c := newCaller(t, kite)
	computed, err := c.Compute(t.Context(), parse(t, &rwav1.ComputeRequest{}, `want_usable: true demand {source: "A" destination: "D" bidirectional: BIDIRECTIONAL_SAME}`))
	c.ok(computed, err)
	in := &rwav1.AddLightpathRequest{Id: "x", What: &rwav1.AddLightpathRequest_Path{Path: &rwav1.GivenPath{Hops: computed.GetPath().GetHops()}}}
	c.ok(c.AddLightpath(t.Context(), in))
	wantRoute(t, c.get("x"), "AB:2 DB:2")
	_, err = c.tryAdd(`path {hops {link: "AB" from_node: "B" channel {thz: 191.45}}}`)
	wantCode(t, err, codes.FailedPrecondition)

	c.ok(c.SetNodeState(t.Context(), &rwav1.SetNodeStateRequest{Node: "B", Down: new(true)}))
	c.ok(c.reroute(`id: "x"`))
	wantRoute(t, c.get("x"), "AC:0 CD:0")
	if c.get("x").GetPath().GetHops()[0].GetReverseChannel() == nil {
		t.Error("rerouting lost the way back")
	}
}

func TestBadReservations(t *testing.T) {
	c := newCaller(t, kite)
	const hop = `path {hops {link: "AB" from_node: "A" %s}}`
	for text, want := range map[string]string{
		``:                                  "demand",
		`hold {} ` + demandAD:               "hold",
		`hold {seconds: 90000} ` + demandAD: "hold",
		`id: "` + strings.Repeat("x", 129) + `" ` + demandAD:                                       "id",
		`demand {source: "A" destination: "D" mode: MODE_ROUTE}`:                                   "demand.mode",
		`demand {source: "A" destination: "Z"}`:                                                    "demand.destination",
		`path {}`:                                                                                  "path.hops",
		fmt.Sprintf(hop, `channel {}`):                                                             "path.hops[0].channel",
		fmt.Sprintf(hop, `channel {index: 4}`):                                                     "path.hops[0].channel.index",
		fmt.Sprintf(hop, `channel {thz: nan}`):                                                     "path.hops[0].channel.thz",
		fmt.Sprintf(hop, `channel {index: 1 thz: 191.35}`):                                         "path.hops[0].channel",
		fmt.Sprintf(hop, `to_node: "C" channel {index: 1}`):                                        "path.hops[0].to_node",
		fmt.Sprintf(hop, `channel {index: 1}} hops {link: "CD" from_node: "C" channel {index: 1}`): "path",
	} {
		_, err := c.tryAdd(text)
		if field, _, _ := Violation(err); field != want {
			t.Errorf("%s: got %v, want a fault in %s", text, err, want)
		}
	}
	later := parse(t, &rwav1.AddLightpathRequest{}, demandAD)
	later.GetDemand().ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), 1))
	_, err := c.AddLightpath(t.Context(), later)
	if field, _, _ := Violation(err); field != "demand" {
		t.Errorf("an unknown field: %v", err)
	}
	if ids, _ := c.ids(""); len(ids) > 0 {
		t.Errorf("reserved %v", ids)
	}
}

func TestReroute(t *testing.T) {
	c := newCaller(t, kite)
	c.add(`id: "x" demand {source: "A" destination: "D" exclude {resource {node: "C"}}}`)
	for _, step := range []struct{ cut, demand, want string }{
		{"AB", "", "AD:3"}, // the stored demand keeps it off C
		{"AD", "", "AD:3"}, // blocked, so it stays
		{"AD", demandAD, "AC:0 CD:0"},
	} {
		c.ok(c.SetLinkState(t.Context(), &rwav1.SetLinkStateRequest{Link: step.cut, Down: new(true)}))
		c.ok(c.reroute(`id: "x" ` + step.demand))
		wantRoute(t, c.get("x"), step.want)
	}
	for demand, want := range map[string]string{
		`source: "B" destination: "D"`:                                  "demand.source",
		`source: "A" destination: "C"`:                                  "demand.destination",
		`source: "A" destination: "D" bidirectional: BIDIRECTIONAL_ANY`: "demand.bidirectional",
		`source: "A" destination: "D" mode: MODE_ROUTE`:                 "demand.mode",
	} {
		_, err := c.reroute(`id: "x" demand {` + demand + `}`)
		if field, _, _ := Violation(err); field != want {
			t.Errorf("%s: got %v, want a fault in %s", demand, err, want)
		}
	}
}

func TestListing(t *testing.T) {
	c := newCaller(t, kite)
	c.add(`id: "a" labels {key: "k" value: "v"} ` + demandAD)
	c.add(`id: "b" demand {source: "C" destination: "A"}`)
	c.add(`id: "c" demand {source: "B" destination: "A"}`)
	for filter, want := range map[string]string{
		`page_size: 1`: "abc", `link: "AB" page_size: 1`: "ac", `node: "C"`: "b", `labels {key: "k" value: "v"}`: "a", `link: "AD"`: "",
	} {
		if ids, _ := c.ids(filter); strings.Join(ids, "") != want {
			t.Errorf("%s: got %v, want %s", filter, ids, want)
		}
	}
	for _, bad := range []string{`page_size: 10001`, `page_token: "a"`, `link: "XY"`, `node: "Z"`} {
		_, err := c.ListLightpaths(t.Context(), parse(t, &rwav1.ListLightpathsRequest{}, bad))
		wantCode(t, err, codes.InvalidArgument)
	}
}

func TestReportedLightpaths(t *testing.T) {
	db := open(t, kite)
	c := callerOn(t, serve(t, db))
	node := db.Attach("192.0.2.1", time.Hour)
	defer node.Close()
	route := ted.Route{{Link: "AC", From: "A", To: "C", MHz: 191_350_000}}
	c.ok(node.Report(t.Context(), []ted.Report{{ID: ted.ReportID{LSP: 1}, Name: "caf\xe9", Route: route}}))
	own, _ := c.ids("")
	all, _ := c.ids("include_reported: true")
	if len(own) != 0 || len(all) != 1 {
		t.Fatalf("listed %v, and with those reported %v", own, all)
	}
	if report := c.get(all[0]).GetReport(); report.GetPeer() != "192.0.2.1" || report.GetName() != "caf\uFFFD" {
		t.Errorf("reported as %v", report)
	}
	_, err := c.RerouteLightpath(t.Context(), &rwav1.RerouteLightpathRequest{Id: all[0]})
	wantCode(t, err, codes.InvalidArgument)
	_, err = c.RemoveLightpath(t.Context(), &rwav1.RemoveLightpathRequest{Id: all[0]})
	wantCode(t, err, codes.InvalidArgument)
}

func TestHoldLapses(t *testing.T) {
	c := newCaller(t, kite)
	stream, err := c.Watch(t.Context(), &rwav1.WatchRequest{})
	c.ok(stream, err)
	c.ok(stream.Recv())
	c.add(`id: "x" hold {nanos: 1000000} ` + demandAD)
	c.ok(stream.Recv())
	if out, err := stream.Recv(); out.GetEvent().GetKind() != rwav1.EventKind_EVENT_KIND_REMOVED {
		t.Errorf("got %v, %v", out, err)
	}
	_, err = c.ConfirmLightpath(t.Context(), &rwav1.ConfirmLightpathRequest{Id: "x"})
	wantCode(t, err, codes.NotFound)
}

func TestPagesFitADefaultClient(t *testing.T) {
	c := newCaller(t, kite)
	const count = 600 // of 8 kB each
	c.ok(c.replace("A B 1\n", fmt.Sprintf("channels: %d", count)))
	in := parse(t, &rwav1.AddLightpathRequest{}, `demand {source: "A" destination: "B"}`)
	in.Labels = map[string]string{}
	for i := range 32 {
		in.Labels[fmt.Sprint(i)] = strings.Repeat("v", 250)
	}
	for range count {
		c.ok(c.AddLightpath(t.Context(), in))
	}
	if ids, pages := c.ids(""); len(slices.Compact(ids)) != count || pages != 2 {
		t.Errorf("%d lightpaths on %d pages", len(ids), pages)
	}
	out, err := c.SetNodeState(t.Context(), &rwav1.SetNodeStateRequest{Node: "A", Down: new(true)})
	if out.GetAffected().GetTotal() != count {
		t.Errorf("%d affected, %v", out.GetAffected().GetTotal(), err)
	}
	_, err = c.replace("A C 1\n", "")
	if list := strandedDetail(err); list.GetTotal() != count || len(list.GetLightpaths()) == 0 {
		t.Errorf("%d stranded, %v", list.GetTotal(), err)
	}
}

func TestConcurrentCallersShareNoChannel(t *testing.T) {
	c := newCaller(t, "nsfnet")
	var callers sync.WaitGroup
	var mu sync.Mutex
	owners, fresh := map[string]string{}, map[string]int{}
	for n := range 16 {
		callers.Go(func() {
			for i := range 50 { // two callers race for each id
				out, err := c.tryAdd(fmt.Sprintf(`id: "%d-%d" demand {source: "Seattle" destination: "Princeton"}`, n/2, i))
				if err != nil {
					t.Error(err)
				}
				id := out.GetLightpath().GetId()
				mu.Lock()
				if id != "" && !out.GetRepeated() {
					fresh[id]++
				}
				for _, hop := range out.GetLightpath().GetPath().GetHops() {
					slot := fmt.Sprint(hop.GetLink(), hop.GetFromNode(), hop.GetChannel().GetIndex())
					if other, ok := owners[slot]; ok && other != id || fresh[id] > 1 {
						t.Errorf("%s went to %s and %s", slot, other, id)
					}
					owners[slot] = id
				}
				mu.Unlock()
			}
		})
	}
	callers.Wait()
	if ids, _ := c.ids("page_size: 100"); len(ids) != len(fresh) || len(ids) < 96 || len(ids) == 400 {
		t.Errorf("%d listed and %d acknowledged, of 400 that cannot all fit", len(ids), len(fresh))
	}
}

func FuzzPageToken(f *testing.F) {
	f.Add(pageToken(7, "x"))
	f.Fuzz(func(t *testing.T, token string) {
		if revision, after, err := parsePageToken(token); err == nil && token != "" {
			if r, a, err := parsePageToken(pageToken(revision, after)); r != revision || a != after {
				t.Errorf("%d %q came back as %d %q, %v", revision, after, r, a, err)
			}
		}
	})
}
