package main

import (
	"crypto/tls"
	"encoding/hex"
	"errors"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rwad/rwad/internal/testcert"
	"github.com/rwad/rwad/pcep"
)

// A mockPCE keeps what it is sent in hex, and answers each request with a path whose link has a bitmap of labels.
type mockPCE struct {
	address string
	mu      sync.Mutex
	heard   string
}

func startMockPCE(t *testing.T, config pcep.Config, l net.Listener) *mockPCE {
	if l == nil {
		var err error
		l, err = net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
	}
	mock := &mockPCE{address: l.Addr().String()}
	config.Trace = func(m *pcep.Message, sent bool) {
		if wire, err := m.Append(nil, nil); !sent && err == nil {
			mock.mu.Lock()
			defer mock.mu.Unlock()
			mock.heard += hex.EncodeToString(wire)
		}
	}
	link := netip.MustParseAddr("192.0.2.1")
	set := pcep.LabelSet{Action: pcep.LabelBitmap, Labels: []pcep.Label{0x2400ffff}, Bits: 4, Bitmap: []uint32{0xd0000000}}
	ero := &pcep.ERO{Subobjects: []pcep.Subobject{pcep.AddrHop(link), {
		Type: pcep.SubobjectHopAttributes, TLVs: []pcep.TLV{&pcep.WavelengthAllocation{Link: pcep.LinkID{Addr: link}, Labels: set}},
	}}}
	server := &pcep.Server{Accept: func(netip.AddrPort) (pcep.Config, pcep.Handler, error) {
		return config, pcep.HandlerFunc(func(s *pcep.Session, m *pcep.Message) {
			if rp := pcep.Find[*pcep.RP](m.Objects); rp != nil {
				_ = s.Reply(&pcep.Message{Type: pcep.MessageReply, Objects: []pcep.Object{rp, ero}}) // the client notices a loss
			}
		}), nil
	}}
	done := make(chan error)
	go func() { done <- server.Serve(t.Context(), l) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return mock
}

func TestPCCSendsTheseBytes(t *testing.T) {
	const ends, gmpls = "192.0.2.1 192.0.2.2 ", "002d0004 00000000;"
	const request = "2003001c 0212000c 00000000 00000007 0412000c c0000201 c0000202"
	for line, want := range map[string]string{ // the parts of want may lie apart
		ends + "--rfc-only --bidirectional same --granularity label --policy first-fit --restrict 0x24000000-0x24000027": gmpls +
			"20030040 0212000c 00018010 00000001 0412000c c0000201 c0000202 2a120024 00000001 00080004 01000000 00090010 00000000 2002000c 24000000 24000027",
		ends + "--dialect draft --bidirectional different --rwa-objective max-load": "fff00004 00000001;" +
			"2003002c 0212001c 00300010 00000001 fff10004 80000000 fff20004 00000002 0412000c c0000201 c0000202",
		ends + "--supply-of --priority 5 --objective mlp":                                            "0212000c 00300085; 15120008 00020000",
		ends + "--supply-of --dialect draft --objective mlp --desired":                               "0212000c 00300200; 15100008 00020000",
		ends + "--bidirectional same --code-point rp_route_flag=0x800000,lightpath_params_tlv=65510": "00900010 00000001 ffe60004 00000000",
		ends + "--bidirectional any --policy random":                                                 "2a120010 00000001 00080004 82000000",
		ends + "--distributed": "0212000c 00200000; 2a120014 00000000 00090008 00000000 10000004",
		ends + "--restrict 192.0.2.1#7-192.0.2.1#9@0x24000000/101": "01020000 03000000 c0000201 00000007 03000000 c0000201 00000009 4003000c 24000000 a0000000",
		"192.0.2.1#7 192.0.2.2 --to-labels prefer:up:not:0x24000001": gmpls +
			"04520030 00000000 00290008 c0000201 00000007 00270004 c0000202 002a0004 08960000 002b0008 01014002 24000001",
		ends + "--signal 37 --interface-class 2:5":                  "000b0010 00000003 80000002 00000000 00000005 000c0008 00000001 00250000",
		ends + "--include strict:192.0.2.1#7@0x24000001+0x24000002": gmpls + "0a120020 040c0000 c0000201 00000007 0a080002 24000001 0a080002 24000002",
		ends + "--include not-link:192.0.2.9@0x24000001":            gmpls + "21140000 0108c000 02092000 0a080002 24000001",
		ends + "--avoid-link 192.0.2.9@@0x24000001":                 gmpls + "11120018 00000000 8108c000 02092000 8a088002 24000001",
		ends + "--reoptimize 192.0.2.9@0x24000001 --failed":         "00300008; 08120014 0108c000 02092000 03080002 24000001 11120008 00000001",
		ends + "--mode assign --via regen:192.0.2.9@0x24000001":     "03080002 24000001 23240001 00040020 011a0000",
		ends + "--reoptimize regen:192.0.2.9@0x24000001":            "03080002 24000001 23240000 00040020 011a0000",
		ends + "--ghz 70": gmpls + "05320010 00040000 08000000 00060000",
		ends + "--from-labels 0-0x6a00fff800040000":          "002a0004 08980000 002b0014 02000002 00000000 00000000 6a00fff8 00040000",
		ends + "--exclude-link 192.0.2.9@0x6a00fff800040000": gmpls + "0a0c0002 6a00fff8 00040000",
		ends + "--reoptimize 192.0.2.9@@0x6a00fff800040000":  "030c8002 6a00fff8 00040000",
		"2001:db8::1 2001:db8::2":                            "04220024 20010db8 00000000 00000000 00000001 20010db8",
		"send " + request:                                    request,
	} {
		mock := startMockPCE(t, pcep.Config{}, nil)
		got := invoke(t, "pcc "+line, "--pce", mock.address)
		mock.mu.Lock()
		for part := range strings.SplitSeq(strings.ReplaceAll(want, " ", ""), ";") {
			if got.status != 0 || !strings.Contains(mock.heard, part) {
				t.Errorf("%s: %+v; sent %s, want %s", line, got, mock.heard, part)
			}
		}
		mock.mu.Unlock()
	}
}

// expectOutput checks a command's status, and its output with all spacing made single.
func expectOutput(t *testing.T, line string, status int, want string, more ...string) {
	t.Helper()
	got := invoke(t, line, more...)
	if text := strings.Join(strings.Fields(got.stdout+got.stderr), " "); got.status != status || !strings.Contains(text, want) {
		t.Errorf("%s: status %d and %q, want %d and %q", line, got.status, text, status, want)
	}
}

func TestPCCPrintsLabelSets(t *testing.T) {
	line := "pcc 192.0.2.1 192.0.2.2 --distributed --pce " + startMockPCE(t, pcep.Config{}, nil).address
	expectOutput(t, line, 0, "usable on 192.0.2.1: 0x2400ffff-0x24000000 0x24000002")
	expectOutput(t, line+" --json", 0, `"action": "include", "labels": [ "0x2400ffff", "0x24000000", "0x24000002" ]`)
}

func TestPCCAndFlexiGridLabels(t *testing.T) {
	const reply = "200400300212000c000000000000000107100020" + "0108c00002012000030c00026a00fee7000300000108c00002022000"
	expectOutput(t, "pcc decode "+reply, 0, "label 0x6a00fee700030000 (n=-281, m=3, 191.34375 THz, 37.5 GHz)")
	expectOutput(t, "pcc decode --json "+reply, 0, `"label":"0x6a00fee700030000"`)
	for flags, want := range map[string]string{
		"--ghz 0":                       "--ghz: 0 is not a width",
		"--ghz -50":                     "--ghz: -50 is not a width",
		"--ghz NaN":                     "--ghz: NaN is not a width",
		"--ghz wide":                    "want a number of GHz",
		"--restrict 0x6a00fff800040000": "has 64 bits",
		"--to-labels 0x6a00fff800040000+0x24000001": "mixes labels of 32 and 64 bits",
	} {
		expectOutput(t, "pcc "+flags+" 192.0.2.1 192.0.2.2 --pce "+startMockPCE(t, pcep.Config{}, nil).address, 2, want)
	}
}

func TestPCCReport(t *testing.T) {
	const line = "pcc report 192.0.2.1 192.0.2.2 --via 192.0.2.9@0x24000001 --id 5 --name a --stay 1ms --remove --pce "
	mock := startMockPCE(t, pcep.Config{TLVs: []pcep.TLV{&pcep.StatefulCapability{}}}, nil)
	expectOutput(t, line+mock.address, 0, "")
	const rest = "00120010 c0000201 00010005 c0000201 c0000202 00110001 61000000 " +
		"07120014 0108c000 02092000 03080002 24000001 08120014 0108c000 02092000 03080002 24000001"
	want := strings.ReplaceAll("200a0050 20120024 0000501a"+rest+"200a0010 20120008 00000000 07120004 200a0050 20120024 0000501c"+rest, " ", "")
	mock.mu.Lock()
	defer mock.mu.Unlock()
	if !strings.Contains(mock.heard, want) {
		t.Errorf("sent %s, want %s", mock.heard, want)
	}
	expectOutput(t, line+startMockPCE(t, pcep.Config{}, nil).address, 2, "not stateful")
}

func TestPCCOverTLS(t *testing.T) {
	ca, dir := testcert.New(t), t.TempDir()
	testcert.Write(t, filepath.Join(dir, "ca"), ca.Root)
	testcert.Write(t, filepath.Join(dir, "other"), testcert.New(t).Root)
	testcert.Write(t, filepath.Join(dir, "pcc"), ca.Issue(t, "pcc"))
	secure := pcep.TLS{Config: &tls.Config{Certificates: []tls.Certificate{ca.Issue(t, "pce")}, ClientCAs: ca.Pool}}
	t.Chdir(dir)
	line := "pcc 192.0.2.1 192.0.2.2 --tls-cert pcc.crt --tls-key pcc.key --pce " + startMockPCE(t, pcep.Config{Secure: secure.Accept}, nil).address
	expectOutput(t, line+" --tls-ca ca.crt", 0, "PCRep")
	expectOutput(t, line+" --tls-ca ca.crt --tls-name another", 2, "another")
	expectOutput(t, line+" --tls-ca other.crt", 2, "certificate")
	expectOutput(t, line, 2, "PCEPS needs all of")
}

func TestPCCOverMD5(t *testing.T) {
	l, err := pcep.ListenMD5(t.Context(), "127.0.0.1:0", map[netip.Prefix][]byte{netip.MustParsePrefix("127.0.0.1/32"): []byte("sesame")})
	if errors.Is(err, pcep.ErrNoMD5) {
		t.Skip(err)
	}
	file := filepath.Join(t.TempDir(), "key")
	if err := errors.Join(err, os.WriteFile(file, []byte("sesame\n"), 0o600)); err != nil {
		t.Fatal(err)
	}
	line := "pcc 192.0.2.1 192.0.2.2 --pce " + startMockPCE(t, pcep.Config{}, l).address
	expectOutput(t, line, 0, "PCRep", "--md5-key-file", file)
	expectOutput(t, line+" --timeout 50ms", 2, "no answer")
}

func TestPCCDecode(t *testing.T) {
	expectOutput(t, "pcc decode 20020004 2007000c 0f100008 00000002", 0, "byte 0: Keepalive byte 4: Close CLOSE")
	expectOutput(t, "pcc decode 20020004 2007000c 0f10", 2, "Keepalive rwad: byte 4: the message has length 12, but 6")
	expectOutput(t, "pcc decode 20020004 20070008 0f100008 20020004", 2, "byte 12: Keepalive rwad: pcep: malformed message: byte 10")
	expectOutput(t, "pcc decode 20020004 20070008 0f100004", 2, "bad object: byte 12")
	expectOutput(t, "pcc decode 2002000g", 2, "is not hex")

	const dump = "00000000: 2002 0004                                 ...\n"
	file := filepath.Join(t.TempDir(), "dump")
	if err := os.WriteFile(file, []byte(dump), 0o600); err != nil {
		t.Fatal(err)
	}
	expectOutput(t, "pcc decode --file", 0, "Keepalive", file)
	var out strings.Builder
	cmd := newPCCDecodeCommand()
	cmd.SetArgs([]string{})
	cmd.SetIn(strings.NewReader(dump))
	cmd.SetOut(&out)
	if err := cmd.Execute(); err != nil || out.String() != "byte 0: Keepalive\n" {
		t.Errorf("from standard input: %q, %v", out.String(), err)
	}
}
