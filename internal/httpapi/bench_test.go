package httpapi

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rwad/rwad/internal/access"
)

// BenchmarkHTTP sets Compute on NSFNET beside a handler that reads the same requests and
// does no work. Each has 64 callers, on loopback connections that stay open.
func BenchmarkHTTP(b *testing.B) {
	const callers = 64
	s := newSite(b, ReadOnly, access.Policy{})
	var bodies []string
	nodes := s.db.Snapshot().Topology().Nodes()
	for _, from := range nodes {
		for _, to := range nodes {
			if from.ID != to.ID {
				bodies = append(bodies, fmt.Sprintf(`{"demand": {"source": %q, "destination": %q}}`, from.Name, to.Name))
			}
		}
	}
	run := func(name string, handler http.Handler) {
		b.Run(name, func(b *testing.B) {
			server := httptest.NewServer(handler)
			defer server.Close()
			client := server.Client()
			client.Transport.(*http.Transport).MaxIdleConnsPerHost = 2 * callers
			var calls atomic.Int64
			b.ReportAllocs()
			b.SetParallelism(max(callers/runtime.GOMAXPROCS(0), 1))
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					body := strings.NewReader(bodies[int(calls.Add(1))%len(bodies)])
					response := must(client.Post(server.URL+"/v1/paths:compute", jsonType, body))
					must(io.Copy(io.Discard, response.Body))
					response.Body.Close()
					if response.StatusCode != http.StatusOK {
						b.Error(response.Status)
					}
				}
			})
		})
	}
	run("empty", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		must(io.Copy(io.Discard, r.Body))
		must(io.WriteString(w, "{}"))
	}))
	run("compute", s)
}
