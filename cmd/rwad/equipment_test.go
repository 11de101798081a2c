package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const (
	// The figures of splitLibrary's only amplifier are in a file beside it.
	splitLibrary = `{"Edfa": [{"type_variety": "amp", "type_def": "advanced_model", "gain_flatmax": 25, "gain_min": 10, "p_max": 23,
		"advanced_config_from_json": "amp.json", "allowed_for_design": true}],
	"Fiber": [{"type_variety": "SSMF", "dispersion": 1.67e-5, "effective_area": 83e-12, "pmd_coef": 1e-15}],
	"Span": [{"delta_power_range_db": [0, 0, 0.5], "length_units": "km"}],
	"Roadm": [{"target_pch_out_db": -20, "add_drop_osnr": 38, "pmd": 0, "pdl": 0}],
	"SI": [{"f_min": 191.3e12, "f_max": 195.1e12, "baud_rate": 32e9, "spacing": 50e9, "power_dbm": 0, "tx_osnr": 40, "roll_off": 0.15, "sys_margins": 2}],
	"Transceiver": [{"type_variety": "T", "frequency": {"min": 191.35e12, "max": 196.1e12},
		"mode": [{"format": "m", "baud_rate": 32e9, "OSNR": 12, "bit_rate": 100e9, "roll_off": 0.15, "tx_osnr": 40, "min_spacing": 50e9}]}]}`
	sideFile = `{"nf_fit_coeff": [0, 0, 0, 6], "f_min": 191.275e12, "f_max": 196.125e12, "nf_ripple": [0], "gain_ripple": [0], "dgt": [1]}`
)

// inDirectoryWith moves a test to a new directory with some files.
func inDirectoryWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestGenericIsAWordAndNotAFile(t *testing.T) {
	const study = "load: 1\ngbps: 100\narrivals: 10\n"
	inDirectoryWith(t, map[string]string{
		"generic": "nodes: []", "sub/generic": "nodes: []",
		"sub/word.yaml":  "version: 1\ntopology: ring:3\nequipment: generic\n",
		"sub/study.yaml": "version: 1\ntopology: ring:3\nequipment: generic\n" + study,
		"file.yaml":      "version: 1\ntopology: ring:3\nequipment: ./generic\n",
		"study.yaml":     "version: 1\ntopology: ring:3\nequipment: ./generic\n" + study,
	})
	for line, isFile := range map[string]bool{
		"topology show --equipment generic": false, "serve --check --data d --config sub/word.yaml": false, "simulate sub/study.yaml": false,
		"topology show --equipment ./generic": true, "serve --check --data d --config file.yaml": true, "simulate study.yaml": true,
	} {
		if out := invoke(t, line); (out.status == 0) == isFile || strings.Contains(out.stderr, `the keys "nodes", is not a file of equipment`) != isFile {
			t.Errorf("%s: %+v", line, out)
		}
	}
}

func TestOnlyTheClientReadsALibrarysFiles(t *testing.T) {
	address := serveKite(t)
	inDirectoryWith(t, map[string]string{"library.json": splitLibrary, "amp.json": sideFile, "generic": "nodes: []"})
	const route, network = "route n1 n2 --gbps 100 ", "ring:3 --equipment library.json "
	if out := invoke(t, "topology replace "+network+"--server "+address); out.status != 0 {
		t.Fatal(out)
	}
	if got, want := invoke(t, route+"--server "+address), invoke(t, route+"--topology "+network); got != want || !strings.Contains(got.stdout, "GSNR") {
		t.Errorf("got %+v, want %+v", got, want)
	}

	// The server runs in this process, so the files are in its working directory.
	for equipment, want := range map[string]string{splitLibrary: "amp.json", "generic": "100G of generic"} {
		cmd := &cobra.Command{}
		cmd.SetContext(t.Context())
		server := addClientFlags(cmd)
		err := cmd.Flags().Set("server", address)
		if err == nil {
			err = server.ask(cmd, func(ctx context.Context, client apiClient) error {
				_, err := client.ReplaceTopology(ctx, &rwav1.ReplaceTopologyRequest{Content: []byte("n1 n2 100"), Equipment: []byte(equipment)})
				return err
			})
		}
		if out := invoke(t, route+"--server "+address); err != nil || !strings.Contains(out.stdout+out.stderr, want) {
			t.Errorf("got %+v, %v; want %q", out, err, want)
		}
	}
}

func TestElementsThatAreNotModelled(t *testing.T) {
	file := savedAs(t, "n.json", `{"elements": [{"uid": "A", "type": "Roadm"}, {"uid": "B", "type": "Roadm"},
		{"uid": "pumped", "type": "RamanFiber", "type_variety": "SSMF", "params": {"length": 80, "length_units": "km", "loss_coef": 0.2}}],
		"connections": [{"from_node": "A", "to_node": "pumped"}, {"from_node": "pumped", "to_node": "B"}]}`)
	converted := savedAs(t, "n.yaml", invoke(t, "topology convert --equipment generic", file).stdout)
	for _, line := range []string{"topology check --equipment generic " + file, "topology check " + converted} {
		if out := invoke(t, line); out.status != 0 || !strings.Contains(out.stdout, `  the signal through "pumped" cannot be worked out: a RamanFiber`) {
			t.Errorf("%s: %+v", line, out)
		}
	}
	if out := invoke(t, "topology convert", file); !strings.Contains(out.stderr, "which need --equipment") {
		t.Errorf("got %+v", out)
	}
}
