package main

import (
	"path/filepath"
	"testing"
)

func TestPCCDumpDecodes(t *testing.T) {
	dump := filepath.Join(t.TempDir(), "dump.txt")
	expectOutput(t, "pcc 10.0.0.1 10.0.0.3 --dump "+dump+" --pce "+startTrianglePCE(t), 0, "PCRep")
	expectOutput(t, "pcc decode --json --file "+dump, 0, `{"offset":0,"type":"PCReq","hex":"2003001c`)
	expectOutput(t, "pcc decode --json --file "+dump, 0, `{"offset":28,"type":"PCRep","hops":[{"address":"10.0.0.1"`)
}
