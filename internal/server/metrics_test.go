package server

import (
	"crypto/tls"
	"net/netip"
	"strings"
	"testing"
	"time"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/pcep"
)

func TestMetricsCountWhatIsOutOfReach(t *testing.T) {
	site := newSite(t)
	site.write("short.yaml", "transceivers: [{name: T, modes: [{name: 100G, gbps: 100, ghz: 37.5, reach_km: 10}]}]")
	s := launch(t, must(site.load(head+"equipment: short.yaml\naccess: {"+serverTLS+"}", Flags{Listen: anyPorts})).Config)
	trust := &tls.Config{RootCAs: site.ca.Pool}
	must(add(t.Context(), rwav1.NewRWAServiceClient(s.dial(trust)), &rwav1.Demand{Source: "Seattle", Destination: "Ithaca", Gbps: 100}))

	pcc := must(pcep.Dial(t.Context(), s.Addresses().PCEP))
	defer pcc.Close()
	ends := &pcep.EndPoints{Source: netip.MustParseAddr("10.0.0.1"), Destination: netip.MustParseAddr("10.0.0.14")}
	must(pcc.Request(t.Context(), pcep.RP{}, ends, &pcep.Bandwidth{Header: pcep.Header{Process: true}, BytesPerSecond: 100e9 / 8}))

	for _, protocol := range []string{"grpc", "pcep"} {
		want := `rwad_blocked_total{protocol="` + protocol + `",reason="out_of_reach"} 1` + "\n"
		// A reply may arrive before it is counted.
		for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
			if _, scrape := s.get(trust, "/metrics", ""); strings.Contains(scrape, want) {
				break
			}
			if time.Now().After(deadline) {
				t.Fatalf("the metrics lack %s", want)
			}
		}
	}
}
