package httpapi

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/grpc/codes"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/access"
)

// listen serves on loopback, with deadlines that have passed by the time that a call starts.
func (s site) listen() *httptest.Server {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		connection := http.NewResponseController(w)
		_ = connection.SetWriteDeadline(time.Now())
		if r.Method == http.MethodPost {
			_ = connection.SetReadDeadline(time.Now())
		}
		s.ServeHTTP(w, r)
	}))
	s.t.Cleanup(server.Close)
	return server
}

func send(t *testing.T, server *httptest.Server, verb, path string, body io.Reader) *http.Response {
	r := must(http.NewRequestWithContext(t.Context(), verb, server.URL+path, body))
	r.Header.Set("Authorization", "Bearer write")
	r.Header.Set("Content-Type", jsonType)
	response := must(server.Client().Do(r))
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func TestWatch(t *testing.T) {
	for want, end := range map[codes.Code]func(site){
		codes.Unavailable:     func(s site) { s.stop() },
		codes.Unauthenticated: func(s site) { s.guard.Renew(nil, tokens()[:1]) },
	} {
		s := newSite(t, ReadWrite, access.Policy{Tokens: tokens(), MaxStreams: 1})
		server := s.listen()
		response := send(t, server, http.MethodGet, "/v1/events", nil)
		if got := response.Header.Get("Content-Type"); got != "application/x-ndjson" {
			t.Fatalf("the stream is %s", got)
		}
		lines := bufio.NewReader(response.Body)
		next := func(key string) []byte {
			var line map[string]json.RawMessage
			if err := json.Unmarshal(must(lines.ReadBytes('\n')), &line); err != nil || line[key] == nil {
				t.Fatalf("want a line with %q: %s, %v", key, line, err)
			}
			return line[key]
		}
		next("result")
		s.expect(request("GET /v1/state", "", "Authorization", "Bearer write"), 429, "streams")
		s.expect(request("POST /v1/lightpaths", `{"id": "x", `+demand+`}`, "Authorization", "Bearer write"), 200, "")
		if added := decode(t, next("result"), &rwav1.WatchResponse{}); added.GetEvent().GetLightpath().GetId() != "x" {
			t.Errorf("the event is %v", added)
		}
		end(s)
		if last := decode(t, next("error"), &status.Status{}); codes.Code(last.GetCode()) != want {
			t.Errorf("the stream ends with %v, want %v", last, want)
		}
	}
}

func TestStateMovesAsOneDocument(t *testing.T) {
	from, to := newSite(t, ReadWrite, access.Policy{}), newSite(t, ReadWrite, access.Policy{})
	from.expect(request("POST /v1/lightpaths", `{"id": "x", `+demand+`}`), 200, "")
	document := from.expect(request("GET /v1/state", ""), 200, "Princeton").Body.String()
	to.expect(request("POST /v1/state", document[:len(document)/2]), 400, "")
	padded := strings.Repeat(" ", 3*importChunkBytes-10) + document
	if response := send(t, to.listen(), http.MethodPost, "/v1/state", strings.NewReader(padded)); response.StatusCode != http.StatusOK {
		t.Fatalf("the import: %s", must(io.ReadAll(response.Body)))
	}
	to.expect(request("GET /v1/lightpaths/x", ""), 200, "Princeton")
}

func TestAStalledImportEndsWithTheServer(t *testing.T) {
	s := newSite(t, ReadWrite, access.Policy{})
	body, stalled := io.Pipe()
	defer stalled.Close()
	go func() {
		_, _ = io.WriteString(stalled, "{")
		s.stop()
	}()
	if response := send(t, s.listen(), http.MethodPost, "/v1/state", body); response.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("got %s", must(io.ReadAll(response.Body)))
	}
}

type brokenWriter struct{ *httptest.ResponseRecorder }

func (brokenWriter) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedExportBreaksTheConnection(t *testing.T) {
	defer func() {
		if cause := recover(); cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it so
			t.Errorf("the handler ended with %v", cause)
		}
	}()
	newSite(t, ReadOnly, access.Policy{}).ServeHTTP(brokenWriter{httptest.NewRecorder()}, request("GET /v1/state", ""))
}
