package web

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestHealth(t *testing.T) {
	for _, c := range []struct {
		ready        bool
		method, path string
		want         int
	}{
		{true, http.MethodGet, "/healthz", http.StatusOK},
		{false, http.MethodGet, "/healthz", http.StatusServiceUnavailable},
		{true, http.MethodPost, "/healthz", http.StatusMethodNotAllowed},
		{true, http.MethodGet, "/other", http.StatusNotFound},
	} {
		got := httptest.NewRecorder()
		New(Options{Ready: func() bool { return c.ready }}).routes().ServeHTTP(got, httptest.NewRequest(c.method, c.path, nil))
		if got.Code != c.want {
			t.Errorf("%+v: got %d", c, got.Code)
		}
	}
}
