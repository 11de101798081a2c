package store_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
)

// openEtcd opens the test's own prefix.
func openEtcd(t *testing.T, server *storetest.EtcdServer) store.Store {
	t.Helper()
	s, err := store.OpenEtcd(t.Context(), store.EtcdOptions{Endpoints: []string{server.URL}, Prefix: t.Name()})
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func brief(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	t.Cleanup(cancel)
	return ctx
}

func TestEtcdWriterDiesInLargeCommit(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	for allowed, name := range []string{"before the head", "after the head", "after one chunk", "after two chunks", "at the end"} {
		t.Run(name, func(t *testing.T) {
			writer, other := openEtcd(t, server), openEtcd(t, server)
			old := append(numbered(100, "old"), put("z", "old"))
			before := commit(t, writer, 0, old...)
			want, revision := contents{}.apply(old...), before

			requests := 0
			store.BeforeRequests(writer, func() bool { requests++; return requests <= allowed })
			large := append(numbered(300, "new"), store.Change{Key: "z"}, store.Change{Key: "k00001"})
			if err := writer.Commit(t.Context(), before, large); allowed == 0 {
				wantError(t, err, context.Canceled)
				large = nil
			} else {
				must(t, err)
			}
			revision += store.Revision(len(large))
			wantContents(t, other, revision, want.apply(large...))
			wantSince(t, other, before, large...)

			revision = commit(t, other, revision, put("k00299", "last"))
			wantContents(t, openEtcd(t, server), revision, want.apply(put("k00299", "last")))
		})
	}
}

func TestEtcdInterleavings(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	beforeThird := func(s store.Store, run func()) {
		requests := 0
		store.BeforeRequests(s, func() bool {
			if requests++; requests == 3 {
				run()
			}
			return true
		})
	}
	t.Run("a late chunk", func(t *testing.T) {
		slow, other := openEtcd(t, server), openEtcd(t, server)
		beforeThird(slow, func() { commit(t, other, 300, numbered(300, "later")...) })
		commit(t, slow, 0, numbered(300, "earlier")...)
		wantContents(t, other, 600, contents{}.apply(numbered(300, "later")...))
	})
	t.Run("between pages", func(t *testing.T) {
		reader, writer := openEtcd(t, server), openEtcd(t, server)
		all := numbered(store.LoadPageKeys+1, "v")
		revision, want := commit(t, writer, 0, all...), contents{}.apply(all...)
		beforeThird(reader, func() { commit(t, writer, revision, put("z", "1")) })
		wantContents(t, reader, revision, want)

		beforeThird(reader, func() {
			commit(t, writer, revision+1, put("z", "2"))
			server.Compact()
		})
		wantContents(t, reader, revision+2, want.apply(put("z", "2")))
	})
	t.Run("a deleted head", func(t *testing.T) {
		s := openEtcd(t, server)
		commit(t, s, 0, put("a", "1"))
		_, err := store.Client(s).Delete(t.Context(), t.Name()+"/head")
		must(t, err)
		wantError(t, s.Commit(t.Context(), 1, numbered(1, "v")), store.ErrConflict)
		_, _, err = load(t.Context(), s)
		wantError(t, err, store.ErrDamaged)
	})
}

func TestEtcdRestartAndRestore(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	a, b := openEtcd(t, server), openEtcd(t, server)
	commit(t, a, 0, put("a", "1"))

	server.Stop()
	// The call meets either the broken connection, or its deadline while it waits for a new one.
	_, err := a.Since(brief(t), 1)
	if err == nil || !strings.Contains(err.Error(), server.URL) {
		t.Errorf("without etcd: %v", err)
	}
	_, err = store.OpenEtcd(brief(t), store.EtcdOptions{Endpoints: []string{server.URL}, Username: "u", Password: "secret"})
	wantError(t, err, context.DeadlineExceeded)
	if strings.Contains(err.Error(), "secret") {
		t.Errorf("the password is in %q", err)
	}
	t.Log(err)
	backup := filepath.Join(t.TempDir(), "backup")
	must(t, os.CopyFS(backup, os.DirFS(server.Dir)))
	server.Start()
	follow(t, b, commit(t, a, 1, put("a", "lost")))

	server.Stop()
	must(t, os.RemoveAll(server.Dir))
	must(t, os.Rename(backup, server.Dir))
	server.Start()
	_, err = b.Since(t.Context(), 2)
	wantError(t, err, store.ErrRewound)
	follow(t, b, 1)

	// The revision comes round again, in a history that a has not seen.
	for revision := store.Revision(1); revision < 3; revision++ {
		commit(t, b, revision, put("a", "kept"))
		wantError(t, a.Commit(t.Context(), 2, numbered(1, "v")), store.ErrConflict)
		_, err = a.Since(t.Context(), 2)
		wantError(t, err, store.ErrRewound)
	}
	follow(t, a, 3)
	follow(t, a, commit(t, b, 3, put("b", "2")))
	wantContents(t, a, 4, contents{"a": "kept", "b": "2"})
}

func TestEtcdAuthentication(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	admin, ctx := store.Client(openEtcd(t, server)), t.Context()
	_, err := admin.UserAdd(ctx, "root", "right-secret")
	must(t, err)
	_, err = admin.UserGrantRole(ctx, "root", "root")
	must(t, err)
	_, err = admin.AuthEnable(ctx)
	must(t, err)

	options := store.EtcdOptions{Endpoints: []string{server.URL}, Username: "root", Password: "wrong-secret"}
	_, err = store.OpenEtcd(ctx, options)
	if wantMessage(t, err, "authentication failed"); strings.Contains(err.Error(), "secret") {
		t.Errorf("the password is in %q", err)
	}
	options.Password = "right-secret"
	a, err := store.OpenEtcd(ctx, options)
	must(t, err)
	defer a.Close()
	b, err := store.OpenEtcd(ctx, options)
	must(t, err)
	defer b.Close()
	follow(t, b, commit(t, a, 0, put("a", "1")))

	server.Stop() // which voids the tokens
	server.Start()
	follow(t, b, commit(t, a, 1, put("a", "2")))
	follow(t, b, commit(t, a, 2, put("a", "3")))
}

func TestEtcdOverTLS(t *testing.T) {
	t.Parallel()
	target, err := url.Parse(storetest.Etcd(t).URL)
	must(t, err)
	plain := &http.Transport{Protocols: new(http.Protocols)}
	plain.Protocols.SetUnencryptedHTTP2(true)
	front := httptest.NewUnstartedServer(&httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(target) },
		Transport: plain,
	})
	front.EnableHTTP2 = true
	front.StartTLS()
	defer front.Close()

	options := store.EtcdOptions{Endpoints: []string{front.URL}, TLS: &tls.Config{RootCAs: x509.NewCertPool()}}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	_, err = store.OpenEtcd(ctx, options)
	wantMessage(t, err, "certificate")

	options.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
	options.TLS.RootCAs.AddCert(front.Certificate())
	s, err := store.OpenEtcd(t.Context(), options)
	must(t, err)
	defer s.Close()
	wantContents(t, s, commit(t, s, 0, put("a", "1")), contents{"a": "1"})
}

func TestEtcdOptions(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	at := func(endpoints ...string) store.EtcdOptions { return store.EtcdOptions{Endpoints: endpoints} }
	for want, options := range map[string]store.EtcdOptions{
		"no endpoint":             at(),
		"give them separately":    at("http://user:secret@127.0.0.1:1"),
		"endpoint 1 is not like":  at("user:secret"),
		"endpoint 2 is not like":  at("127.0.0.1:1", "ftp://127.0.0.1:1"),
		"endpoint 2 is https":     at("http://127.0.0.1:1", "https://127.0.0.1:1"),
		"endpoint 1 is http:":     {Endpoints: []string{"http://127.0.0.1:1"}, TLS: &tls.Config{}},
		"a password, or neither":  {Endpoints: []string{"127.0.0.1:1"}, Password: "secret"},
		"the prefix has 257 byte": {Endpoints: []string{"127.0.0.1:1"}, Prefix: strings.Repeat("p", 257)},
	} {
		_, err := store.OpenEtcd(cancelled, options)
		if wantMessage(t, err, want); strings.Contains(err.Error(), "secret") {
			t.Errorf("the password is in %q", err)
		}
	}
}

func TestEtcdKeysOfEachFormatOpen(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	for _, name := range []string{"format1-etcd.json", "format2-etcd.json"} {
		t.Run(name, func(t *testing.T) { testEtcdFixture(t, openEtcd(t, server), name) })
	}
}

// A fixture holds each key under the prefix, with its value in base64.
func testEtcdFixture(t *testing.T, s store.Store, name string) {
	fixture, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	var keys map[string][]byte
	must(t, json.Unmarshal(fixture, &keys))
	for key, value := range keys {
		_, err := store.Client(s).Put(t.Context(), t.Name()+"/"+key, string(value))
		must(t, err)
	}
	wantContents(t, s, 4, contents{"b": "2", "c": "3"})
	wantContents(t, s, commit(t, s, 4, put("d", "4")), contents{"b": "2", "c": "3", "d": "4"})
}
