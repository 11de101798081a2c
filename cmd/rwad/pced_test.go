package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestPCED(t *testing.T) {
	const at = "pced --address 192.0.2.1 "
	expectOutput(t, at, 0, "hex 0006001c0001000800010000c0000201000200048000000000050004efc80000 address 192.0.2.1")
	expectOutput(t, at+"--igp isis --preference 7 --json", 0, `"hex": "0512010501c0000201020380e0000504efc80000"`)
	expectOutput(t, at+"--of-list", 0, "objectives 1 (MCP), 2 (MLP)")
	expectOutput(t, at+"--of-list-type 9", 2, "needs --of-list")
	expectOutput(t, at+"--address 192.0.2.2", 2, "of one family")
	expectOutput(t, "pced", 2, "--address is required")
}

func TestPCEDDecode(t *testing.T) {
	const line = "pced decode 0519 010501c0000201 0203400000 030401490001 07020001 6301ff "
	expectOutput(t, line, 0, `inter-area (preference 0) domains area 49.0001 unknown type 7: 0001, type 99: ff`)
	expectOutput(t, line, 0, "must list a neighbor area")
	expectOutput(t, line+"--of-list", 0, "objectives 1 (MCP)")
	expectOutput(t, line+"--igp ospf", 2, "byte 0")
	expectOutput(t, "pced decode 2002", 2, "starts with 0006")
}

func TestPCEDFollowsTheConfiguration(t *testing.T) {
	file := filepath.Join(t.TempDir(), "rwad.yaml")
	if err := os.WriteFile(file, []byte("version: 1\npcep: {default: {objectives: [2], reports: false}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	expectOutput(t, "pced --address 192.0.2.1 --of-list --pceps --config", 0,
		"gmpls, bidirectional, additive-constraints, priority, multiple-requests, tls objectives 2 (MLP) rwad: warning", file)
}
