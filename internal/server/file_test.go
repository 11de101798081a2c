package server

import (
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/strictyaml"
	"github.com/rwad/rwad/internal/testcert"
	"github.com/rwad/rwad/topology/topofile"
)

const (
	examplePath = "../../docs/rwad.example.yaml"
	head        = "version: 1\ntopology: nsfnet\n"
	tlsFiles    = "tls: {cert_file: pce.crt, key_file: pce.key, ca_file: ca.crt}"
	md5Key      = "open sesame"
)

// A site is a directory with the certificates and keys that configurations name.
type site struct {
	t   *testing.T
	dir string
	ca  *testcert.Authority
}

func newSite(t *testing.T) site {
	s := site{t, t.TempDir(), testcert.New(t)}
	testcert.Write(t, filepath.Join(s.dir, "ca"), s.ca.Root)
	testcert.Write(t, filepath.Join(s.dir, "pce"), s.ca.Issue(t, "pce.example"))
	s.write("old-roadm.key", md5Key+"\r\n")
	s.write("controller.token", writeToken+"\n")
	s.write("prometheus.token", readToken+"\r\n")
	return s
}

func (s site) write(name, text string) string {
	path := filepath.Join(s.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
	return path
}

func (s site) load(text string, flags Flags) (*File, error) {
	return Load(s.write("rwad.yaml", text), flags)
}

func TestExample(t *testing.T) {
	loaded := must(Load(examplePath, Flags{})).Config.PCEP.Policy
	levels := []policy.Settings{loaded.Default, loaded.Peers[0].Settings, loaded.Peers[1].Settings}
	for field := range reflect.TypeFor[policy.Settings]().Fields() {
		set := false
		for _, level := range levels {
			set = set || !reflect.ValueOf(level).FieldByIndex(field.Index).IsZero()
		}
		if !set {
			t.Errorf("the example does not set %s", field.Name)
		}
	}

	whole := regexp.MustCompile(`(?m)^( +)#(\S|  )`).ReplaceAllString(string(must(os.ReadFile(examplePath))), "$1$2")
	security := must(newSite(t).load(whole, Flags{})).Config.PCEP.security
	for address, want := range map[string]protection{
		"127.0.0.1":    {mode: tlsOptional},
		"192.0.2.6":    {mode: tlsRequired},
		"192.0.2.7":    {mode: tlsRequired, name: "roadm7.example.net"},
		"198.51.100.9": {mode: tlsOff, md5: []byte(md5Key)},
	} {
		if got := security.within(only(netip.MustParseAddr(address))); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, want %+v", address, got, want)
		}
	}
}

func TestEveryMistakeInOnePass(t *testing.T) {
	lines := [][2]string{
		{"version: 2", `version: "2" is not`},
		{"topology: missing.yaml", "missing.yaml"},
		{"wave_lengths: 4", `did you mean "wavelengths"?`},
		{"log: {level: loud}", `log.level: "loud" is not one of`},
		{"grpc: {listen: 50051}", "is not HOST:PORT"},
		{"grpc: {}", "already set on line 5"},
		{"pcep:", ""},
		{"  tls:", "private key does not match"},
		{"    cert_file: ca.crt", ""},
		{"    key_file: pce.key", ""},
		{"    ca_file: pce.key", "is not a certificate"},
		{"  default:", "dead timer 10s is below keepalive 30s"},
		{"    dead_timer: 10s", ""},
		{"    hold: 5", "a duration with its unit"},
		{"    connect:", "want true or false"},
		{"    rate: &r .nan", "a number from 0"},
		{"    burst: *r", "aliases are not supported"},
		{"    objectives: [MCP, MPC]", `objectives[1]: "MPC"`},
		{"  groups:", ""},
		{"    - {name: a, prefixes: [192.0.2.1/24]}", "has host bits"},
		{"    - {name: b}", `"prefixes" is missing`},
		{"  peers:", ""},
		{"    - {address: 192.0.2.300}", "is not an IP address"},
		{"    - {address: 192.0.2.1, md5_key_file: two.key}", "must hold one line"},
		{"    - {address: 192.0.2.1}", "listed twice"},
		{"    - {address: 192.0.2.2, md5_key: " + md5Key + "}", `did you mean "md5_key_file"?`},
		{"    - {address: 192.0.2.3, tls: off, tls_name: x}", "no effect"},
		{"    - {address: 192.0.2.4, code_points: {gof_class: 1}}", "not free"},
		{"    - {address: 192.0.2.5, code_points: {error_type: 256}}", "from 1 to 255"},
		{"    - {address: 192.0.2.6, tls_fingerprints: [abc]}", "64 hexadecimal digits"},
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line[0] + "\n")
	}
	s := newSite(t)
	s.write("two.key", md5Key+"\n"+md5Key)
	_, err := s.load(text.String(), Flags{})
	if err == nil || strings.Contains(err.Error(), md5Key) {
		t.Fatalf("Load: %v", err)
	}
	for i, line := range lines {
		got := regexp.MustCompile(fmt.Sprintf(`rwad.yaml:%d: .*`, i+1)).FindAllString(err.Error(), -1)
		if len(got) != min(len(line[1]), 1) || !strings.Contains(strings.Join(got, ""), line[1]) {
			t.Errorf("%s: %q, want %q", line[0], got, line[1])
		}
	}
}

func TestRefusedFiles(t *testing.T) {
	s := newSite(t)
	for text, want := range map[string]string{
		"":                           `:1: "version" is missing`,
		"version: 1":                 "--topology: give a file",
		"[]":                         "want keys with values",
		head + "log: 'x":             "not valid YAML",
		head + "log:\n\tlevel: info": "line 4 is indented with a tab",
		"version:\u00a01\na: b":      "line 1 has a no-break space",
		"```yaml\n" + head:           "line 1 is a Markdown fence",
		head + "---\na: b":           "a second document",
		head + "pcep: {default: {algorithm: capacity-los}}":           `did you mean "capacity-loss"?`,
		head + "pcep: {default: {k: 3}}":                              "k needs an algorithm",
		head + "pcep: {peers: }":                                      "want a list",
		head + "pcep: {default: {tls: required}}":                     "needs a certificate",
		head + "pcep: {tls: {cert_file: pce.crt, key_file: pce.key}}": "no certificate is trusted",
		head + "http: {listen: '127.0.0.1:4189'}":                     "two listeners",
		strings.Repeat("#", maxFileBytes+1):                           "limit of 4 MiB",
	} {
		if _, err := s.load(text, Flags{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: %v, want %q", text, err, want)
		}
	}
}

func TestFlagsOverrideTheFile(t *testing.T) {
	s := newSite(t)
	s.write("pair", "nodes: [{name: A}, {name: B}]\nlinks: [{from: A, to: B}]")
	const text = "version: 1\ntopology: pair\nwavelengths: 8\nlog: {level: error, format: json}\ngrpc: {listen: 'localhost:1'}\nhttp: {listen: 'localhost:2'}"
	summary := func(f *File) string {
		c := f.Config
		return fmt.Sprintln(len(c.Topology.Nodes()), c.Topology.Grid().Channels(), f.LogLevel, f.LogJSON, c.Listen)
	}
	if got := summary(must(s.load(text, Flags{}))); got != "2 8 error true {localhost:1 127.0.0.1:4189 localhost:2}\n" {
		t.Errorf("the file alone: %s", got)
	}
	flags := Flags{Topology: "nsfnet", Wavelengths: 4, Listen: Addresses{GRPC: anyPort}, LogLevel: new(logrus.DebugLevel), LogJSON: new(false)}
	if got := summary(must(s.load(text, flags))); got != "14 4 debug false {127.0.0.1:0 127.0.0.1:4189 localhost:2}\n" {
		t.Errorf("with flags: %s", got)
	}
}

// Load binds nothing, so these addresses are only text.
func TestPCEPBeyondLoopback(t *testing.T) {
	s := newSite(t)
	const wide = "listen: '192.0.2.1:4189', "
	for section, allowed := range map[string]bool{
		"listen: '127.0.0.2:4189'":                     true,
		"listen: '[::1]:4189'":                         true,
		"listen: 'localhost:4189'":                     true,
		"listen: ':4189'":                              false,
		"listen: '[::]:4189'":                          false,
		"listen: 'pce.example:4189'":                   false,
		wide:                                           false,
		wide + "allow_anyone: true":                    true,
		wide + "peers: [{address: 192.0.2.2}]":         false,
		wide + "default: {connect: false}":             true,
		wide + tlsFiles:                                true,
		wide + tlsFiles + ", default: {tls: optional}": false,
		wide + tlsFiles + ", groups: [{name: a, prefixes: ['::/0'], tls: off}]":                       false,
		wide + "default: {connect: false}, groups: [{name: a, prefixes: [0.0.0.0/0], connect: true}]": false,
	} {
		_, err := s.load(head+"pcep: {"+section+"}", Flags{})
		if allowed && err != nil || !allowed && (err == nil || !strings.Contains(err.Error(), "beyond loopback")) {
			t.Errorf("%s: %v", section, err)
		}
	}
	flags := Flags{Topology: "nsfnet", Listen: Addresses{PCEP: "192.0.2.1:4189"}}
	if _, err := Load("", flags); err == nil || !strings.HasPrefix(err.Error(), "--pcep: ") {
		t.Errorf("by flag: %v", err)
	}
	flags.AllowAnyone = new(true)
	if _, err := Load("", flags); err != nil {
		t.Error(err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(must(os.ReadFile(examplePath)))
	f.Add([]byte(head + "pcep: {" + tlsFiles + ", tandem: {md5_key_file: k}, peers: [&a {address: '::1', tls_fingerprints: []}, *a]}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		l := loader{
			Source:   strictyaml.Source{Path: "rwad.yaml"},
			readFile: func(path string) ([]byte, error) { return []byte(path), nil },
			openTopology: func(name string, _ topofile.Options) (*topofile.File, error) {
				if name != "nsfnet" {
					return nil, fs.ErrNotExist
				}
				return &topofile.File{}, nil
			},
		}
		if file, err := l.load(data); err == nil {
			if err := errors.Join(file.Config.PCEP.Policy.Validate(), file.Config.checkExposure()); err != nil {
				t.Errorf("it loaded, but: %v", err)
			}
		}
	})
}
