package conventions

import (
	"net/netip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/server"
	"github.com/rwad/rwad/internal/study"
	"github.com/rwad/rwad/internal/testcert"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

const v1 = "testdata/v1"

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, wavelength.Grid{}),
		cmpopts.IgnoreUnexported(study.Parameters{}),
		cmp.Transformer("text", wavelength.Set.String), cmp.Transformer("name", func(a rwa.Algorithm) string { return a.Name }))
	if diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestTopologyVersion1(t *testing.T) {
	file, err := topofile.ReadFile(filepath.Join(v1, "topology.yaml"), topofile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ip, set := netip.MustParseAddr, func(s string) wavelength.Set { return must(wavelength.ParseSet(s)) }
	want := must(topology.New(topology.Spec{
		Name: "metro", Grid: must(wavelength.NewGrid(100, 192.1, 40)), RateGbps: 400,
		Nodes: []topology.NodeSpec{
			{
				Name: "roadm-1", Aliases: []string{"west"}, RouterID: ip("192.0.2.1"), RouterIDv6: ip("2001:db8::1"),
				Position: &topology.Position{Lat: 52.5, Lon: 13.4}, Tuning: new(set("0-19")),
			},
			{
				Name: "roadm-2", RouterID: ip("10.0.0.2"), Converters: &topology.Converters{Count: new(4), Range: new(2)},
				BannedTurns: []topology.Turn{{From: "north", To: "spur"}},
			},
			{Name: "roadm-3", RouterID: ip("10.0.0.3"), Converters: &topology.Converters{}},
		},
		Links: []topology.LinkSpec{
			{
				Name: "north", From: "roadm-1", To: "roadm-2", KM: new(80.5), KMReverse: new(81.0), TEMetric: new(uint32(10)), IGPMetric: new(uint32(2)),
				FromInterface: 7, ToInterface: 8, FromAddress: ip("198.51.100.0"), ToAddress: ip("198.51.100.1"),
				SRLGs: []uint32{100, 200}, AdminGroups: 5, Barred: set("36-39"), Occupied: set("0,3"), OccupiedReverse: set("1,10-12"),
			},
			{Name: "spur", From: "roadm-2", To: "roadm-3", KM: new(12.0), OneWay: true, FromInterface: 1, ToInterface: 1},
			{Name: "roadm-1-roadm-3", From: "roadm-1", To: "roadm-3", KM: new(7.2), TEMetric: new(uint32(8)), FromInterface: 1, ToInterface: 2},
			{Name: "roadm-1-roadm-3#2", From: "roadm-1", To: "roadm-3", KM: new(9.0), IGPMetric: new(uint32(1)), FromInterface: 2, ToInterface: 3},
		},
	}))
	same(t, "grid", file.Topology.Grid(), want.Grid())
	same(t, "name", file.Topology.Name(), want.Name())
	same(t, "rate", file.Topology.RateGbps(), want.RateGbps())
	same(t, "nodes", file.Topology.Nodes(), want.Nodes())
	same(t, "links", file.Topology.Links(), want.Links())
	same(t, "banned turns", file.Topology.Spec().Nodes[1].BannedTurns, want.Spec().Nodes[1].BannedTurns)
}

// loadConfig reads a configuration, beside fresh certificates and secrets. It binds nothing.
func loadConfig(t *testing.T, name string) (file *server.File, dir string) {
	t.Helper()
	dir = t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(v1)))
	authority := testcert.New(t)
	testcert.Write(t, filepath.Join(dir, "ca"), authority.Root)
	testcert.Write(t, filepath.Join(dir, "pce"), authority.Issue(t, "pce.example.net"))
	for _, secret := range []string{"first.secret", "second.secret"} {
		must(0, os.WriteFile(filepath.Join(dir, secret), []byte("text-of-"+secret), 0o600))
	}
	file, err := server.Load(filepath.Join(dir, name), server.Flags{})
	if err != nil {
		t.Fatal(err)
	}
	return file, dir
}

func TestConfigurationVersion1(t *testing.T) {
	const s = time.Second
	file, dir := loadConfig(t, "config.yaml")
	c := file.Config
	same(t, "log level", file.LogLevel, logrus.DebugLevel)
	same(t, "channels", c.Topology.Grid().Channels(), 48)
	same(t, "data", c.Store.Dir, filepath.Join(dir, "state"))
	same(t, "listeners", c.Listen, server.Addresses{GRPC: "127.0.0.1:5001", HTTP: "127.0.0.1:5002", PCEP: "127.0.0.1:5003"})
	same(t, "limits", []int{c.Access.Rate, c.Access.Burst, c.Access.MaxStreams}, []int{100, 200, 8})
	same(t, "switches", []bool{file.LogJSON, c.Access.AllowInsecure, c.Access.TLS.ClientCAs != nil, c.PCEP.AllowAnyone, c.PCEP.OffersTLS()},
		[]bool{true, true, true, true, true})
	roles := map[string]access.Role{}
	for _, token := range c.Access.Tokens {
		roles[token.Name] = token.Role
	}
	same(t, "tokens", roles, map[string]access.Role{"controller": access.ReadWrite, "monitor": access.ReadOnly})
	same(t, "policy", c.PCEP.Policy, policy.Policy{
		Default: policy.Settings{
			Connect: new(false), RWA: new(true), GlobalOptimization: new(false),
			Objectives: []pcep.OFCode{1, 2, 3, 4, 5, 6, 32769, 32770}, ListObjectives: new(true), DiscloseObjective: new(false),
			DefaultObjective: new(pcep.OFCode(1)), DefaultMode: new(rwa.ModeRoute),
			Rate: new(50.0), Burst: new(60), MaxSet: new(70), SetTimeLimit: new(2 * s), SyncTimer: new(45 * s),
			Reports: new(true), StateTimeout: new(300 * s), Hold: new(4 * s), Dialect: new(policy.DialectRFC),
			Keepalive: new(10 * s), DeadTimer: new(40 * s),
			PeerKeepalive: &policy.TimerRange{Min: s, Max: 60 * s}, PeerDeadTimer: &policy.TimerRange{Min: 4 * s, Max: 240 * s},
		},
		Groups: []policy.GroupPolicy{{
			Name: "core", Prefixes: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("2001:db8::/32")},
			Settings: policy.Settings{Connect: new(true)},
		}},
		Peers: []policy.PeerPolicy{
			{Address: netip.MustParseAddr("192.0.2.7"), Settings: policy.Settings{
				Hold: new(0 * s), Assigner: &policy.Assigner{Address: "127.0.0.1:5004", Source: netip.MustParseAddr("127.0.0.1")},
			}},
			{Address: netip.MustParseAddr("198.51.100.9"), Settings: policy.Settings{
				Dialect: new(policy.DialectDraft), Assigner: &policy.Assigner{}, Algorithm: new(must(rwa.ParseAlgorithm("first-fit"))), K: new(3),
				CodePoints: &pcep.CodePoints{
					ClassGOF: 240, ClassMSO: 241, ClassDraftGC: 242, ErrorType: 243,
					TLVDialect: 65401, TLVLightpathParams: 65402, TLVRWAObjective: 65403, TLVBackupChannel: 65404, TLVFailureDetail: 65405,
					RPRoute: 0x800000, RPAssign: 0x1000000, RPComputed: 0x2000000, SVECConcurrent: 0x400000,
				},
			}},
		},
	})

	file, _ = loadConfig(t, "config-etcd.yaml")
	etcd := file.Config.Store.Etcd
	same(t, "endpoints", etcd.Endpoints, []string{"https://127.0.0.1:2379", "https://127.0.0.1:2479"})
	same(t, "etcd", []string{etcd.Prefix, etcd.Username, etcd.Password}, []string{"/metro/", "rwad", "text-of-first.secret"})
	same(t, "etcd's certificates", len(etcd.TLS.Certificates), 1)
	same(t, "default listeners", file.Config.Listen, server.Addresses{GRPC: "127.0.0.1:50051", HTTP: "127.0.0.1:8189", PCEP: "127.0.0.1:4189"})
}

func TestStudyVersion1(t *testing.T) {
	asBuilt, layered := []simulate.Conversion{simulate.AsBuilt}, []string{"layered"}
	for name, want := range map[string]study.Parameters{
		"study-load.yaml": {
			Topology: filepath.Join(v1, "topology.yaml"), Wavelengths: []int{40, 48},
			Converters: []simulate.Conversion{simulate.AsBuilt, simulate.NoConversion, simulate.FullConversion},
			Algorithms: []string{"layered", "first-fit"}, K: []int{2, 3}, Metric: "km", Bidirectional: "same",
			Loads: []float64{5, 10, 20, 30}, Holding: simulate.Pareto, Shape: 3, Gravity: "degree",
			Arrivals: 2000, Warmup: new(int64(100)), Replications: 4, Precision: 0.05, MaxReplications: 8, Seed: 7,
			By: []study.Breakdown{study.ByCause, study.ByHops, study.ByPair, study.ByLink}, Estimate: true,
		},
		"study-target.yaml": {
			Topology: "nsfnet", Wavelengths: []int{96}, Converters: asBuilt, Algorithms: layered, Metric: "te", Bidirectional: "no",
			TargetBlocking: 0.01, Protect: []string{"node", "srlg"}, Matrix: "uniform", Holding: simulate.Exponential, Arrivals: 100_000, Replications: 10,
		},
		"study-first-block.yaml": {
			Topology: "nsfnet", Wavelengths: []int{96}, Converters: asBuilt, Algorithms: layered, Metric: "te", Bidirectional: "no",
			FirstBlock: true, Replications: 10,
		},
		"study-replay.yaml": {
			Topology: filepath.Join(v1, "topology.yaml"), Wavelengths: []int{40}, Converters: asBuilt, Algorithms: layered, Metric: "te", Bidirectional: "no",
			Replay: filepath.Join(v1, "trace.csv"),
		},
	} {
		t.Run(name, func(t *testing.T) {
			var draft study.Draft
			path := filepath.Join(v1, name)
			if err := draft.ReadFile(path, must(os.ReadFile(path))); err != nil {
				t.Fatal(err)
			}
			plan, err := draft.Plan("")
			if err != nil {
				t.Fatal(err)
			}
			want.Version = 1
			same(t, "parameters", plan.Parameters, want)
		})
	}
}
