package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	maxPrefixBytes = 256
	openTimeout    = 10 * time.Second
	retryDelay     = 250 * time.Millisecond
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

func (o EtcdOptions) secure() bool {
	return o.TLS != nil || strings.HasPrefix(o.Endpoints[0], "https://")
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
		if o.secure() != (scheme == "https") {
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
	members, err := newCluster(o)
	if err != nil {
		return nil, fmt.Errorf("etcd: %w", err)
	}
	prefix := strings.TrimSuffix(cmp.Or(o.Prefix, "/rwad"), "/") + "/"
	life, stop := context.WithCancel(context.Background())
	s := &etcdStore{
		name:       fmt.Sprintf("etcd at %s, prefix %s", strings.Join(o.Endpoints, ","), prefix),
		headKey:    prefix + "head",
		pendingKey: prefix + "pending",
		fenceKey:   prefix + "fence",
		dataPrefix: prefix + "data/",
		cluster:    members,
		kv:         clientv3.NewKVFromKVClient(etcdserverpb.NewKVClient(members), nil),
		changed:    make(chan struct{}, 1),
		life:       life,
		stop:       stop,
	}
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	err = members.login(ctx)
	if err == nil {
		_, err = s.readHead(ctx, 0)
	}
	if err != nil {
		s.Close()
		return nil, s.describe(err)
	}
	s.watching.Go(s.watch)
	return s, nil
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
	ctx, cancel := context.WithCancel(s.life)
	defer cancel()
	stream, err := s.watchHead(ctx, 0)
	if err != nil {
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
