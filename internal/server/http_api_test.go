package server

import (
	"crypto/tls"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/httpapi"
)

func TestAPIMode(t *testing.T) {
	site := newSite(t)
	const wide = "http: {listen: '192.0.2.1:8189'}\n"
	for _, c := range []struct {
		settings, flag string
		want           httpapi.Mode
	}{
		{"", "", httpapi.ReadOnly},
		{"access: {" + tokens + "}", "", httpapi.ReadOnly},
		{"http: {api: off}", "", httpapi.Off},
		{"http: {api: off}", "read-write", httpapi.ReadWrite},
		{wide + "access: {allow_insecure: true}", "", httpapi.Off},
		{wide + "access: {allow_insecure: true, " + serverTLS + "}", "", httpapi.Off},
		{wide + "access: {allow_insecure: true, " + tokens + "}", "", httpapi.ReadOnly},
		{wide + "access: {allow_insecure: true}", "read-only", httpapi.ReadOnly},
	} {
		if got := must(site.load(head+c.settings, Flags{HTTPAPI: c.flag})).Config.APIMode(); got != c.want {
			t.Errorf("%q with the flag %q: got %s, want %s", c.settings, c.flag, got, c.want)
		}
	}
	_, err := site.load(head+"http: {api: all}", Flags{HTTPAPI: "on"})
	if err == nil || !strings.Contains(err.Error(), "http.api") || !strings.Contains(err.Error(), "--http-api") {
		t.Errorf("unknown modes: %v", err)
	}
}

func TestAPIOverTLS(t *testing.T) {
	site := newSite(t)
	s := launch(t, must(site.load(head+"data: data\nhttp: {api: read-write}\naccess: {"+serverTLS+", "+tokens+"}", Flags{Listen: anyPorts})).Config)
	trust := &tls.Config{RootCAs: site.ca.Pool}
	for token, want := range map[string]int{"": http.StatusUnauthorized, readToken: http.StatusForbidden, writeToken: http.StatusOK} {
		body := strings.NewReader(`{"id": "x", "demand": {"source": "Seattle", "destination": "Ithaca"}}`)
		request := must(http.NewRequestWithContext(t.Context(), http.MethodPost, "https://"+s.Addresses().HTTP+"/v1/lightpaths", body))
		request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
		response := must((&http.Transport{TLSClientConfig: trust, DisableKeepAlives: true}).RoundTrip(request))
		if text := must(io.ReadAll(response.Body)); response.StatusCode != want {
			t.Errorf("token %q: %d %s", token, response.StatusCode, text)
		}
		response.Body.Close()
	}
	if status, text := s.get(trust, "/v1/lightpaths/x", readToken); status != http.StatusOK || !strings.Contains(text, `"controller"`) {
		t.Errorf("the owner: %d %s", status, text)
	}
	if status, _ := s.get(trust, "/openapi.json", ""); status != http.StatusOK {
		t.Errorf("the OpenAPI document: %d", status)
	}
	if log := s.logged(); !strings.Contains(log, "controller") || strings.Contains(log, "sesame") {
		t.Errorf("the log must name the caller, and no token:\n%s", log)
	}
	_, page := s.get(trust, "/metrics", readToken)
	const counted = `rwad_requests_total{code="403",method="AddLightpath",protocol="http"} 1`
	if !strings.Contains(page, counted+"\n") || strings.Contains(page, `method="AddLightpath",protocol="grpc"`) {
		t.Errorf("a request must count once, as %s", counted)
	}
}

func TestAPIRefusesAForeignHost(t *testing.T) {
	s := launch(t, must(newSite(t).load(head+"data: data", Flags{Listen: anyPorts})).Config)
	for host, want := range map[string]int{"localhost": http.StatusOK, "page.invalid": http.StatusForbidden} {
		request := must(http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+s.Addresses().HTTP+"/v1/state", nil))
		request.Host = host
		response := must((&http.Transport{DisableKeepAlives: true}).RoundTrip(request))
		response.Body.Close()
		if response.StatusCode != want || response.Header.Get("Content-Type") != "application/json" || response.Header.Get("Cache-Control") != "no-store" {
			t.Errorf("%s: %d %v", host, response.StatusCode, response.Header)
		}
	}
}
