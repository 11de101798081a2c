package e2e

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func TestReportedLightpathsAreStored(t *testing.T) {
	t.Parallel()
	for name, newStore := range stores {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			flags := onLine(newStore(t)...)
			first := serve(t, flags...)
			var other *server
			if name == "etcd" {
				other = serve(t, flags...)
			}
			// The label is that of 191.35 THz, which is channel 0.
			report := "pcc report 10.0.0.1 10.0.0.2 --via 10.0.0.1#1@0x2400ffdd,10.0.0.2 --name lit --stay 5m --pce " + first.addresses.PCEP
			node := command(t.Context(), strings.Fields(report)...)
			check(t, node.Start())
			t.Cleanup(func() { _ = node.Wait() })
			await(t, "the report", func() bool { return len(reported(t, first)) > 0 })

			if other != nil {
				checkReport(t, "on the other replica", other)
			}
			first.kill()
			checkReport(t, "after a restart", serve(t, flags...))
		})
	}
}

func reported(t *testing.T, s *server) []*rwav1.Lightpath {
	t.Helper()
	page, err := s.ListLightpaths(t.Context(), &rwav1.ListLightpathsRequest{IncludeReported: true})
	check(t, err)
	return page.GetLightpaths()
}

func checkReport(t *testing.T, where string, s *server) {
	t.Helper()
	if got := reported(t, s); len(got) != 1 || lit(got[0]) != "A>B:0" || got[0].GetReport().GetName() != "lit" {
		t.Fatalf("%s, the lightpaths are %v", where, got)
	}
	out, err := s.add(t.Context(), "next", "A", "B")
	if got := lit(out.GetLightpath()); got != "A>B:1" {
		t.Fatalf("%s, the next lightpath is %q, %v", where, got, err)
	}
	s.run(t, "lightpath remove next")
}

func TestMoveBetweenStores(t *testing.T) {
	t.Parallel()
	from := serve(t, onLine(stores["bbolt"](t)...)...)
	from.run(t, "lightpath add A C --id pair --bidirectional same --label customer=acme")
	from.run(t, "lightpath add A B --id held --hold 1h")
	from.run(t, "link mark BC 1 --from C")
	from.run(t, "link down BC --from B")
	want := describe(t, from)

	for _, name := range []string{"etcd", "bbolt"} {
		backup := filepath.Join(t.TempDir(), "backup.json")
		from.run(t, "state export", backup)
		flags := onLine(stores[name](t)...)
		to := serve(t, flags...)
		to.run(t, "state import", backup)
		if again := to.run(t, "state import", backup); !strings.Contains(again, " 0 new") {
			t.Errorf("a second import into %s: %s", name, again)
		}
		to.kill()
		to = serve(t, flags...)
		if diff := cmp.Diff(want, describe(t, to)); diff != "" {
			t.Fatalf("in %s (-want +got):\n%s", name, diff)
		}
		if retry := to.run(t, "lightpath add A B --id held --hold 1h --json"); !strings.Contains(retry, `"repeated": true`) {
			t.Errorf("a retry in %s: %s", name, retry)
		}
		from = to
	}
}

// describe returns all that the command line shows of a network and its lightpaths.
func describe(t *testing.T, s *server) string {
	var list struct{ Lightpaths json.RawMessage }
	check(t, json.Unmarshal([]byte(s.run(t, "lightpath list --json")), &list))
	return s.run(t, "topology show") + string(list.Lightpaths)
}
