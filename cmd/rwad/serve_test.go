package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestServeCheck(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	const check, example = "serve --check ", "--config ../../docs/rwad.example.yaml "
	for _, test := range []struct {
		line   string
		status int
		want   string
	}{
		{example, 0, "14 nodes, 42 links, 80 channels"},
		{example + "--wavelengths 8", 0, "42 links, 8 channels"},
		{example + "--http localhost:9", 0, "localhost:9"},
		{example + "--http=", 2, "--http is empty"},
		{example, 0, filepath.Join(os.Getenv("XDG_STATE_HOME"), "rwad")},
		{example + "--etcd http://127.0.0.1:1,http://127.0.0.1:2/", 0, "etcd at http://127.0.0.1:1,http://127.0.0.1:2\n"},
		{example + "--etcd http://127.0.0.1:1 --data here", 2, "cannot go with --etcd"},
		{example + "--data=", 2, "--data is empty"},
		{example + "--grpc 192.0.2.1:1", 2, "--allow-insecure"},
		{example + "--grpc 192.0.2.1:1 --allow-insecure", 0, "192.0.2.1:1"},
		{"--config nowhere.yaml", 2, "nowhere.yaml"},
		{"--topology nsfnet --pcep 192.0.2.1:4189", 2, "beyond loopback"},
		{"--topology nsfnet --pcep 192.0.2.1:4189 --pcep-allow-anyone", 0, "192.0.2.1:4189"},
	} {
		if got := invoke(t, check+test.line); got.status != test.status || !strings.Contains(got.stdout+got.stderr, test.want) {
			t.Errorf("%s: %+v, want %q", test.line, got, test.want)
		}
	}
}
