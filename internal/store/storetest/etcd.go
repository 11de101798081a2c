package storetest

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"

	"github.com/rwad/rwad/internal/testenv"
)

const etcdWait = 30 * time.Second

// An EtcdServer is a cluster of one member on loopback. Its methods fail the
// test on an error, so call them from the test's goroutine.
type EtcdServer struct {
	// URL is the endpoint for clients. It stays the same over restarts.
	URL string
	// Dir holds the data. While the server is stopped, a test may copy or replace it.
	Dir string

	t                testing.TB
	program, peerURL string
	logPath          string
	process          *os.Process
	exited           context.Context
}

// Etcd starts an empty etcd that ends with the test. Without the program it
// skips the test, as [testenv.Need] does.
func Etcd(t testing.TB) *EtcdServer {
	t.Helper()
	dir := t.TempDir()
	e := &EtcdServer{t: t, program: testenv.Need(t, "etcd"), Dir: filepath.Join(dir, "data"), logPath: filepath.Join(dir, "log")}
	e.URL, e.peerURL = freeURLs(t)
	t.Cleanup(e.Stop)
	e.Start()
	return e
}

func freeURLs(t testing.TB) (string, string) {
	var urls [2]string
	for i := range urls {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		urls[i] = "http://" + listener.Addr().String()
	}
	return urls[0], urls[1]
}

// Start starts a stopped server with the data it had, and waits until it serves.
func (e *EtcdServer) Start() {
	e.t.Helper()
	if e.process != nil {
		return
	}
	log, err := os.Create(e.logPath)
	if err != nil {
		e.t.Fatal(err)
	}
	defer log.Close()
	cmd := exec.Command(e.program, "--name=test", "--data-dir="+e.Dir,
		"--listen-client-urls="+e.URL, "--advertise-client-urls="+e.URL,
		"--listen-peer-urls="+e.peerURL, "--initial-advertise-peer-urls="+e.peerURL,
		"--initial-cluster=test="+e.peerURL, "--heartbeat-interval=10", "--election-timeout=100", "--bcrypt-cost=4")
	cmd.Env = []string{} // etcd would take settings and proxies from it
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		e.t.Fatal(err)
	}
	exited, exit := context.WithCancel(context.Background())
	e.process, e.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait()
		exit()
	}()
	e.call("start", func(ctx context.Context, client *clientv3.Client) error {
		_, err := client.Get(ctx, "ready")
		if errors.Is(err, rpctypes.ErrUserEmpty) {
			return nil // it serves, and the test has turned authentication on
		}
		return err
	})
}

// Stop kills the server, as a crash would, and keeps its data.
func (e *EtcdServer) Stop() {
	if e.process != nil {
		_ = e.process.Kill()
		<-e.exited.Done()
		e.process = nil
	}
}

// Compact discards the history of every key.
func (e *EtcdServer) Compact() {
	e.t.Helper()
	e.call("compact", func(ctx context.Context, client *clientv3.Client) error {
		now, err := client.Get(ctx, "ready")
		if err == nil {
			_, err = client.Compact(ctx, now.Header.Revision, clientv3.WithCompactPhysical())
		}
		if errors.Is(err, rpctypes.ErrCompacted) {
			return nil
		}
		return err
	})
}

func (e *EtcdServer) call(what string, run func(context.Context, *clientv3.Client) error) {
	e.t.Helper()
	ctx, cancel := context.WithTimeout(e.exited, etcdWait)
	defer cancel()
	retry := backoff.Config{BaseDelay: 20 * time.Millisecond, Multiplier: 1, MaxDelay: 20 * time.Millisecond}
	client, err := clientv3.New(clientv3.Config{
		Endpoints: []string{e.URL},
		Logger:    zap.NewNop(),
		DialOptions: []grpc.DialOption{
			grpc.WithNoProxy(),
			grpc.WithConnectParams(grpc.ConnectParams{Backoff: retry, MinConnectTimeout: etcdWait}),
		},
	})
	if err == nil {
		defer client.Close()
		err = run(ctx, client)
	}
	if err != nil {
		log, _ := os.ReadFile(e.logPath)
		e.t.Fatalf("etcd did not %s: %v\n%s", what, err, log)
	}
}
