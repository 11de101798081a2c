package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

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
}
