package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/status"
)

const (
	maxPrefixBytes = 256
	openTimeout    = 10 * time.Second
	retryDelay     = 250 * time.Millisecond
	keepalive      = 10 * time.Second // the shortest that gRPC allows
)

// EtcdOptions say where in which etcd cluster the data is.
type EtcdOptions struct {
	// Endpoints are the members, as host:port or as http or https URLs with a port.
	Endpoints []string
	// Prefix starts every key, and is "/rwad/" if empty. A last slash is added if missing.
	Prefix string
	// TLS is for https endpoints. If it is nil they use the system's roots.
	TLS *tls.Config
	// Username and Password are for a cluster with authentication.
	Username, Password string
}

// check quotes no endpoint, since a mistyped one may hold a password.
func (o EtcdOptions) check() error {
	switch {
	case len(o.Endpoints) == 0:
		return errors.New("no endpoint is given")
	case len(o.Prefix) > maxPrefixBytes:
		return fmt.Errorf("the prefix has %d bytes, and the limit is %d", len(o.Prefix), maxPrefixBytes)
	case (o.Username == "") != (o.Password == ""):
		return errors.New("give both a user name and a password, or neither")
	}
	secure := o.TLS != nil || strings.HasPrefix(o.Endpoints[0], "https://")
	for i, endpoint := range o.Endpoints {
		if strings.Contains(endpoint, "@") {
			return fmt.Errorf("endpoint %d holds a user name or password: give them separately", i+1)
		}
		scheme, address, ok := strings.Cut(endpoint, "://")
		if !ok {
			scheme, address = "http", endpoint
			if o.TLS != nil {
				scheme = "https"
			}
		}
		address = strings.TrimSuffix(address, "/")
		u, err := url.Parse("//" + address)
		if err != nil || u.Host != address || u.Hostname() == "" || u.Port() == "" || scheme != "http" && scheme != "https" {
			return fmt.Errorf("endpoint %d is not like http://host:2379 or https://host:2379", i+1)
		}
		if secure != (scheme == "https") {
			return fmt.Errorf("endpoint %d is %s: with TLS all endpoints must be https, and without it none", i+1, scheme)
		}
	}
	return nil
}

// OpenEtcd connects to the store in an etcd cluster, which any number of
// processes may share. The context bounds only the opening, as do 10 seconds.
func OpenEtcd(ctx context.Context, o EtcdOptions) (Store, error) {
	if err := o.check(); err != nil {
		return nil, fmt.Errorf("etcd: %w", err)
	}
	prefix := strings.TrimSuffix(cmp.Or(o.Prefix, "/rwad"), "/") + "/"
	life, stop := context.WithCancel(context.Background())
	s := &etcdStore{
		name:       fmt.Sprintf("etcd at %s, prefix %s", strings.Join(o.Endpoints, ","), prefix),
		headKey:    prefix + "head",
		pendingKey: prefix + "pending",
		dataPrefix: prefix + "data/",
		changed:    make(chan struct{}, 1),
		life:       life,
		stop:       stop,
	}
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	detach := context.AfterFunc(ctx, stop)
	err := s.connect(o)
	if err == nil {
		_, err = s.readHead(ctx, 0)
	}
	if !detach() {
		err = ctx.Err()
	}
	if err != nil {
		s.Close()
		return nil, s.describe(err)
	}
	s.watching.Go(s.watch)
	return s, nil
}

func (s *etcdStore) connect(o EtcdOptions) (err error) {
	s.client, err = clientv3.New(clientv3.Config{
		Context:              s.life,
		Endpoints:            o.Endpoints,
		TLS:                  o.TLS,
		Username:             o.Username,
		Password:             o.Password,
		Logger:               zap.NewNop(),
		DialKeepAliveTime:    keepalive,
		DialKeepAliveTimeout: keepalive / 2,
		DialOptions: []grpc.DialOption{
			grpc.WithNoProxy(),
			grpc.WithChainUnaryInterceptor(s.lastFailure.record),
			grpc.WithConnectParams(grpc.ConnectParams{
				Backoff:           backoff.Config{BaseDelay: retryDelay / 4, Multiplier: 2, Jitter: 0.2, MaxDelay: retryDelay},
				MinConnectTimeout: 3 * time.Second,
			}),
		},
	})
	if err == nil {
		s.kv = s.client
	}
	return err
}

// A connectionFailure keeps why the last call found no connection. The client
// reports a refused connection and a bad certificate alike, as a timeout.
type connectionFailure struct{ atomic.Pointer[string] }

func (f *connectionFailure) record(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	err := invoke(ctx, method, request, reply, conn, options...)
	if _, cause, ok := strings.Cut(status.Convert(err).Message(), "latest balancer error: "); ok {
		f.Store(&cause)
	} else {
		f.Store(nil)
	}
	return err
}

// watch signals the commits of others. It signals too whenever its stream starts
// or breaks, so it never resumes one, and no compaction or restore can stall it.
func (s *etcdStore) watch() {
	for {
		s.watchOnce()
		select {
		case <-s.life.Done():
			return
		case <-time.After(retryDelay):
			s.signal()
		}
	}
}

func (s *etcdStore) watchOnce() {
	// A member that is cut off from its leader then ends the stream.
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(s.life))
	defer cancel()
	stream, err := etcdserverpb.NewWatchClient(s.client.ActiveConnection()).Watch(ctx, grpc.WaitForReady(true), grpc.MaxCallRecvMsgSize(math.MaxInt32))
	if err != nil {
		return
	}
	create := &etcdserverpb.WatchCreateRequest{Key: []byte(s.headKey)}
	if stream.Send(&etcdserverpb.WatchRequest{RequestUnion: &etcdserverpb.WatchRequest_CreateRequest{CreateRequest: create}}) != nil {
		return
	}
	for {
		response, err := stream.Recv()
		if err != nil || response.Canceled {
			return
		}
		if response.Created {
			s.signal()
		}
		for _, event := range response.Events {
			if h, err := decodeHead(event.Kv.Value); err != nil || h.id != s.writing.Load() {
				s.signal()
			}
		}
	}
}

func (s *etcdStore) signal() {
	select {
	case s.changed <- struct{}{}:
	default:
	}
}
