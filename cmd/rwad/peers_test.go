package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/server"
	"github.com/rwad/rwad/pcep"
)

func TestPeers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rwad.yaml")
	text := "version: 1\ntopology: nsfnet\npcep: {groups: [{name: lab, prefixes: [127.0.0.0/8], keepalive: 7s}]}"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	const anyPort = "127.0.0.1:0"
	file, err := server.Load(path, server.Flags{Listen: server.Addresses{GRPC: anyPort, PCEP: anyPort, HTTP: anyPort}})
	if err != nil {
		t.Fatal(err)
	}
	file.Config.Log = new(logFlags).logger(io.Discard)
	s, err := server.Listen(file.Config)
	if err != nil {
		t.Fatal(err)
	}
	served := make(chan error, 1)
	go func() { served <- s.Serve(t.Context()) }()
	t.Cleanup(func() { <-served })

	line := "peers --server " + s.Addresses().GRPC
	if got := invoke(t, line+" --json"); !strings.Contains(got.stdout, `"peers": []`) {
		t.Errorf("with no session: %+v", got)
	}
	client, err := pcep.Dial(t.Context(), s.Addresses().PCEP)
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	nodes := file.Config.Topology.Nodes()
	for range 2 {
		if _, err := client.Request(t.Context(), pcep.RP{}, &pcep.EndPoints{Source: nodes[0].RouterID, Destination: nodes[1].RouterID}); err != nil {
			t.Fatal(err)
		}
	}

	var answer peersAnswer
	if err := json.Unmarshal([]byte(invoke(t, line+" --json").stdout), &answer); err != nil || len(answer.Peers) != 1 {
		t.Fatalf("%+v, %v", answer, err)
	}
	if p := answer.Peers[0]; p.State != "up" || p.Local.Keepalive != 7 || p.Remote.Keepalive != 30 || p.Received["PCReq"] != 2 || answer.Totals.SetupOK != 1 {
		t.Errorf("%+v", answer)
	}
	got := invoke(t, line)
	for _, want := range []string{": up since ", "lab", "keepalive 7 s, dead timer 28 s", "PCReq=2", "1 session now"} {
		if !strings.Contains(got.stdout, want) {
			t.Errorf("no %q in %+v", want, got)
		}
	}

	t.Run("clear", func(t *testing.T) {
		d := pcep.Dialer{Config: pcep.Config{TLVs: []pcep.TLV{&pcep.StatefulCapability{}}}}
		client.Close()
		await := func(line, want string) {
			t.Helper()
			for start := time.Now(); !strings.Contains(invoke(t, line).stdout, want); time.Sleep(5 * time.Millisecond) {
				if time.Since(start) > 20*time.Second {
					t.Fatalf("%s never says %q", line, want)
				}
			}
		}
		await(line, "0 sessions now")
		node, err := d.Dial(t.Context(), s.Addresses().PCEP)
		if err != nil {
			t.Fatal(err)
		}
		from, to := nodes[0].RouterID, nodes[1].RouterID
		lsp := &pcep.LSP{ID: 1, Flags: pcep.LSPStateUp, TLVs: []pcep.TLV{
			&pcep.SymbolicName{Name: "one"}, &pcep.LSPIdentifiers{Sender: from, LSPID: 1, ExtendedTunnelID: from, Endpoint: to},
		}}
		if err := node.Session().Send(&pcep.Message{Type: pcep.MessageReport, Objects: []pcep.Object{lsp, &pcep.ERO{}}}); err != nil {
			t.Fatal(err)
		}
		if _, err := node.Request(t.Context(), pcep.RP{}, &pcep.EndPoints{Source: from, Destination: to}); err != nil {
			t.Fatal(err)
		}
		play(t, s.Addresses().GRPC,
			step{"peers clear 127.0.0.1", 0, "Cleared 0 stale reports"},
			step{"peers clear 127.0.0.1:4189", 2, "not an IP address"},
		)
		node.Close()
		await("peers clear ::ffff:127.0.0.1 --json --server "+s.Addresses().GRPC, `"cleared": 1`)
	})
}
