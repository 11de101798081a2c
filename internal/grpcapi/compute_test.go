package grpcapi

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
)

// aToD returns a request from A to D with more fields in its demand, and beside it.
func aToD(t testing.TB, demand, beside string) *rwav1.ComputeRequest {
	t.Helper()
	return parse(t, &rwav1.ComputeRequest{}, `demand {source: "A" destination: "D" `+demand+`} `+beside)
}

// brief gives an answer as "LINK:CHANNEL/BACK .. =COST".
func brief(out *rwav1.ComputeResponse) string {
	path := out.GetPath()
	if path == nil {
		return out.GetBlocked().GetReason().String()
	}
	var b strings.Builder
	for _, hop := range path.GetHops() {
		b.WriteString(hop.GetLink())
		if hop.GetChannel() != nil {
			fmt.Fprintf(&b, ":%d", hop.GetChannel().GetIndex())
		}
		if hop.GetReverseChannel() != nil {
			fmt.Fprintf(&b, "/%d", hop.GetReverseChannel().GetIndex())
		}
		b.WriteString(" ")
	}
	fmt.Fprintf(&b, "=%v", path.GetCost())
	if path.GetUnavoided() {
		b.WriteString(" unavoided")
	}
	return b.String()
}

// check reads a path back from its names, and gives it to rwa.Check.
func check(t *testing.T, state *rwa.State, in *rwav1.ComputeRequest, path *rwav1.Path) {
	t.Helper()
	names := resolver{state.Topology()}
	var req rwa.Request
	if err := (query{in}).Resolve(names.t, &req); err != nil {
		t.Fatal(err)
	}
	req.WantUsable = false
	index := func(c *rwav1.Channel) int {
		if c == nil {
			return rwa.NoChannel
		}
		if want := names.t.Grid().THz(int(c.GetIndex())); c.GetThz() != want {
			t.Errorf("%v is not at %v THz", c, want)
		}
		return int(c.GetIndex())
	}
	result := rwa.Result{Found: true, Cost: path.GetCost(), Lightable: path.GetLightable(), Unavoided: path.GetUnavoided()}
	for _, hop := range path.GetHops() {
		slots, err := names.slots(&rwav1.LinkChannels{Link: hop.GetLink(), FromNode: hop.GetFromNode(), Channels: &rwav1.ChannelSet{Indexes: []uint32{0}}})
		if err != nil {
			t.Fatal(err)
		}
		result.Path = append(result.Path, rwa.Hop{Link: slots[0].Link, Channel: index(hop.GetChannel()), ReverseChannel: index(hop.GetReverseChannel())})
	}
	if err := rwa.Check(state, &req, &result); err != nil {
		t.Error(err)
	}
}

var computeCases = []struct{ demand, beside, want string }{
	{``, ``, "AB:2 DB:2 =20"},
	{`mode: MODE_ROUTE`, ``, "AB DB =20"},
	{`mode: MODE_ASSIGN via {link: "AC"} via {link: "BC"} via {link: "DB"}`, ``, "AC:0 BC:0 DB:0 =45"},
	{`mode: MODE_ASSIGN via {node: "A"} via {node: "B"} via {link: "DB"}`, ``, "AB:2 DB:2 =20"},
	{`bidirectional: BIDIRECTIONAL_SAME`, ``, "AB:2/2 DB:2/2 =20"},
	{`bidirectional: BIDIRECTIONAL_ANY`, ``, "AB:2/0 DB:2/0 =20"},
	{`bidirectional: BIDIRECTIONAL_DIFFERENT channels {direction: DIRECTION_UPSTREAM allowed {indexes: 2}}`, ``, "AB:3/2 DB:3/2 =20"},
	{`algorithm: "first-fit" k: 1 channels {allowed {indexes: 0}}`, ``, "REASON_NO_WAVELENGTH"},
	{`algorithm: "first-fit" k: 2 channels {allowed {indexes: 0}}`, ``, "AC:0 CD:0 =40"},
	{`algorithm: "least-used"`, ``, "AB:3 DB:3 =20"},
	{`policy: "least-used"`, ``, "AB:3 DB:3 =20"},
	{`metric: METRIC_HOPS`, ``, "AD:3 =1"},
	{`objective: OBJECTIVE_RESIDUAL`, ``, "AC:0 CD:0 =40"},
	{`include {resource {node: "C"} loose: true}`, ``, "AC:0 CD:0 =40"},
	{`include {resource {node: "D"}}`, ``, "AD:3 =100"},
	{`include {resource {node: "C"} loose: true} include {resource {link: "BC"} loose: true}`, ``, "AC:0 BC:0 DB:0 =45"},
	{`include {resource {link: "DB"} loose: true exclude {resource {link: "AB"}}}`, ``, "AC:0 BC:0 DB:0 =45"},
	{`include {resource {link: "AB"}} include {resource {link: "AC"} loose: true}`, ``, "REASON_NO_ROUTE"},
	{`exclude {resource {node: "B"}}`, ``, "AC:0 CD:0 =40"},
	{`exclude {resource {link: "DB"}}`, ``, "AC:0 CD:0 =40"},
	{`exclude {resource {srlg: 7}}`, ``, "AC:0 CD:0 =40"},
	{`exclude {resource {link: "AD"} soft: true} bounds {metric: METRIC_HOPS max: 1}`, ``, "AD:3 =100 unavoided"},
	{`bounds {metric: METRIC_KM max: 19}`, ``, "REASON_NO_ROUTE"},
	{`admin_groups {exclude_any: 1}`, ``, "AC:0 CD:0 =40"},
	{`admin_groups {include_any: 6}`, ``, "AC:0 CD:0 =40"},
	{`admin_groups {include_all: 6}`, ``, "AD:3 =100"},
	{`channels {links: "DB" allowed {indexes: 3}}`, ``, "AB:3 DB:3 =20"},
	{`gbps: 100`, ``, "AB:2 DB:2 =20"},
	{`gbps: 101`, ``, "REASON_NO_ROUTE"},
	{`max_steps: 1 channels {allowed {indexes: 0}}`, ``, "REASON_SEARCH_LIMIT"},
	{``, `assume_free {channels {link: "DB" from_node: "B" channels {indexes: 1}}}`, "AB:1 DB:1 =20"},
	{``, `assume_taken {channels {link: "DB" from_node: "B" channels {indexes: 2}}}`, "AB:3 DB:3 =20"},
	{``, `assume_taken {channels {link: "DB" from_node: "D" channels {indexes: 2}}}`, "AB:2 DB:2 =20"},
}

func TestCompute(t *testing.T) {
	db := open(t, kite)
	remote, local := rwav1.NewRWAServiceClient(serve(t, db)), Local(db)
	for _, c := range computeCases {
		t.Run(c.demand+c.beside, func(t *testing.T) {
			in := aToD(t, c.demand, c.beside)
			out, err := remote.Compute(t.Context(), in)
			if err != nil || brief(out) != c.want {
				t.Fatalf("got %s, %v; want %s", brief(out), err, c.want)
			}
			if out.GetPath() != nil {
				check(t, db.Snapshot(), in, out.GetPath())
			}
			if here, err := local.Compute(t.Context(), in); !proto.Equal(here, out) {
				t.Errorf("in process: %v, %v; want %v", here, err, out)
			}
		})
	}
}

func TestExtrasComeOnlyOnRequest(t *testing.T) {
	client := rwav1.NewRWAServiceClient(serve(t, open(t, kite)))
	for _, ask := range []bool{true, false} {
		out, err := client.Compute(t.Context(), aToD(t, `channels {allowed {}}`, fmt.Sprint("explain: ", ask)))
		if out.GetBlocked() == nil || (out.GetBlocked().GetDetail() != "") != ask {
			t.Errorf("explain %v: %v, %v", ask, out, err)
		}
		out, err = client.Compute(t.Context(), aToD(t, `bidirectional: BIDIRECTIONAL_ANY`, fmt.Sprint("want_usable: ", ask)))
		if out.GetPath() == nil {
			t.Fatal(out, err)
		}
		hop := out.GetPath().GetHops()[0]
		want := map[bool]string{true: "[2 3] [0 1 2 3]", false: "[] []"}[ask]
		if got := fmt.Sprint(hop.GetUsable().GetIndexes(), hop.GetReverseUsable().GetIndexes()); got != want {
			t.Errorf("want_usable %v: got %s, want %s", ask, got, want)
		}
	}
}

func TestRandomPolicyGetsAFreshSeedThatRepeats(t *testing.T) {
	client := Local(open(t, "nsfnet"))
	answers := map[string]bool{}
	for range 20 {
		demand := &rwav1.Demand{Source: "Seattle", Destination: "Ithaca", Algorithm: "random"}
		first, err := client.Compute(t.Context(), &rwav1.ComputeRequest{Demand: demand})
		if err != nil {
			t.Fatal(err)
		}
		demand.Seed = first.Seed
		if again, err := client.Compute(t.Context(), &rwav1.ComputeRequest{Demand: demand}); !proto.Equal(first, again) {
			t.Fatalf("got %v, then %v, %v", first, again, err)
		}
		answers[brief(first)] = true
	}
	if len(answers) == 1 {
		t.Errorf("always %v", answers)
	}
}

func TestBadRequestNamesTheField(t *testing.T) {
	client := rwav1.NewRWAServiceClient(serve(t, open(t, kite)))
	request := func(text string) *rwav1.ComputeRequest { return parse(t, &rwav1.ComputeRequest{}, text) }
	demand := func(text string) *rwav1.ComputeRequest { return aToD(t, text, "") }
	for _, c := range []struct {
		in           *rwav1.ComputeRequest
		field, words string
	}{
		{request(``), "demand", "required"},
		{request(`demand {destination: "A"}`), "demand.source", "required"},
		{request(`demand {source: "A" destination: "Iland"}`), "demand.destination", `did you mean "Island"`},
		{request(`demand {source: "A" destination: "A"}`), "demand.destination", `"A"`},
		{demand(`mode: 4`), "demand.mode", "unknown value 4"},
		{demand(`bidirectional: -1`), "demand.bidirectional", "unknown value -1"},
		{demand(`metric: 256`), "demand.metric", "unknown value"},
		{demand(`objective: 7`), "demand.objective", "unknown value"},
		{demand(`bounds {metric: 9}`), "demand.bounds[0].metric", "unknown value"},
		{demand(`bounds {max: 50} bounds {max: nan}`), "demand.bounds[1]", "NaN"},
		{demand(`channels {direction: 9 allowed {}}`), "demand.channels[0].direction", "unknown value"},
		{demand(`channels {}`), "demand.channels[0].allowed", "required"},
		{demand(`channels {allowed {indexes: [1, 4]}}`), "demand.channels[0].allowed.indexes[1]", "0 to 3"},
		{demand(`channels {links: "x" allowed {}}`), "demand.channels[0].links[0]", `"x"`},
		{demand(`algorithm: "layred"`), "demand.algorithm", `"layered"`},
		{demand(`policy: "rando"`), "demand.policy", `"random"`},
		{demand(`k: 4294967295`), "demand.k", "limit"},
		{demand(`max_steps: 200000001`), "demand.max_steps", "limit"},
		{demand(`gbps: -1`), "demand.gbps", "-1"},
		{demand(`via {link: "AD"}`), "demand.via", "assign"},
		{demand(`mode: MODE_ASSIGN via {link: "AB"} via {link: "CD"}`), "demand.via[1].link", `does not leave "B"`},
		{demand(`include {resource {srlg: 7}}`), "demand.include[0].resource.srlg", "only be excluded"},
		{demand(`include {resource {link: "CD"}}`), "demand.include[0].resource.link", `does not leave "A"`},
		{demand(`include {resource {link: "BC"} loose: true}`), "demand.include[0].resource.link", "either way"},
		{demand(`exclude {resource {link: "AB"}} exclude {}`), "demand.exclude[1].resource", "required"},
		{aToD(t, ``, `assume_free {channels {link: "AB" from_node: "C"}}`), "assume_free.channels[0].from_node", "does not leave"},
	} {
		_, err := client.Compute(t.Context(), c.in)
		field, message, _ := Violation(err)
		if s := status.Convert(err); s.Code() != codes.InvalidArgument || field != c.field ||
			!strings.Contains(message, c.words) || s.Message() != field+": "+message {
			t.Errorf("%v: got %v, want %s: ..%s..", c.in, err, c.field, c.words)
		}
	}
}

func TestLocateCountsAFibrePairOnce(t *testing.T) {
	names := resolver{open(t, kite).Snapshot().Topology()}
	const list = `exclude {resource {link: "AB"}} exclude {resource {node: "C"}} `
	d := aToD(t, list+`include {`+list+`}`, "").GetDemand()
	for field, want := range map[string]string{
		"exclude[1]":            "demand.exclude[0]: bad",
		"exclude[2]":            "demand.exclude[1]: bad",
		"include[0].exclude[2]": "demand.include[0].exclude[1]: bad",
		"assume_free.slots[9]":  "assume_free: bad",
	} {
		if got := names.locate(invalid(field, "bad"), d).Error(); got != want {
			t.Errorf("%s: got %q, want %q", field, got, want)
		}
	}
}

func FuzzCompute(f *testing.F) {
	for _, c := range computeCases {
		seed, err := proto.Marshal(aToD(f, c.demand, c.beside+" explain: true"))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(seed)
	}
	db := open(f, kite)
	f.Fuzz(func(t *testing.T, data []byte) {
		in := &rwav1.ComputeRequest{}
		if proto.Unmarshal(data, in) != nil {
			return
		}
		out, err := Local(db).Compute(t.Context(), in)
		if err != nil && status.Code(err) != codes.InvalidArgument {
			t.Fatal(err)
		}
		if out.GetPath() != nil {
			check(t, db.Snapshot(), in, out.GetPath())
		}
	})
}
