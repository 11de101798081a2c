package main

import "testing"

func TestPCCSet(t *testing.T) {
	set := "pcc set 10.0.0.1 10.0.0.3 10.0.0.1 10.0.0.3 --pce " + startTrianglePCE(t)
	for _, c := range []struct {
		flags  string
		status int
		want   string
	}{
		{"--diverse node --total te", 0, "computed value=11"},
		{"--diverse link --backup-channel same --order --json", 0, `"setup_order": 2`},
		{"--objective wavelengths", 0, "code=32769"},
		{"--dialect draft --set-max-hops 1 --total link-wavelengths", 0, "computed value=2"},
		{"--diverse link --set-max-hops 1 --json", 1, `"found": false`},
		{"--signal 37", 2, "request 1: pcep: the PCE answered with error 4/8"},
		{"--diverse nodes", 2, `did you mean "node"`},
		{"--max-utilization 0.8 --overbooking 10%", 0, "PCRep"},
		{"--max-utilization 101", 2, "not a share"},
		{"--max-utilization 0.805", 2, "not a whole percentage"},
		{"10.0.0.1", 2, "pairs of FROM and TO"},
	} {
		expectOutput(t, set+" "+c.flags, c.status, c.want)
	}
}
