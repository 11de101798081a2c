package store

import (
	"context"

	"go.etcd.io/bbolt"
	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const LoadPageKeys = loadPageKeys

// Client returns the connection of an etcd store.
func Client(s Store) *clientv3.Client {
	members := s.(*etcdStore).cluster
	return &clientv3.Client{
		KV:   clientv3.NewKVFromKVClient(etcdserverpb.NewKVClient(members), nil),
		Auth: clientv3.NewAuthFromAuthClient(etcdserverpb.NewAuthClient(members), nil),
	}
}

// Maintenance returns the same connection, for alarms.
func Maintenance(s Store) etcdserverpb.MaintenanceClient {
	return etcdserverpb.NewMaintenanceClient(s.(*etcdStore).cluster)
}

// BeforeRequests has an etcd store call a function before each request. If that
// returns false the request fails unsent.
func BeforeRequests(s Store, allow func() bool) { s.(*etcdStore).kv = hookedKV{Client(s), allow} }

type hookedKV struct {
	clientv3.KV
	allow func() bool
}

func (kv hookedKV) context(ctx context.Context) context.Context {
	if kv.allow() {
		return ctx
	}
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	return ctx
}

func (kv hookedKV) Txn(ctx context.Context) clientv3.Txn { return kv.KV.Txn(kv.context(ctx)) }

func (kv hookedKV) Get(ctx context.Context, key string, options ...clientv3.OpOption) (*clientv3.GetResponse, error) {
	return kv.KV.Get(kv.context(ctx), key, options...)
}

// PutSealed writes a value with a right checksum, and leaves the summary alone.
func PutSealed(tx *bbolt.Tx, bucket, key, value string) error {
	sealed, _ := seal([]byte(key), []byte(value))
	return tx.Bucket([]byte(bucket)).Put([]byte(key), sealed)
}

// FormatOf reads the format that a store has.
func FormatOf(ctx context.Context, s Store) (format Format, err error) {
	if etcd, ok := s.(*etcdStore); ok {
		h, err := etcd.readHead(ctx, 0)
		return h.format, err
	}
	err = s.(*boltStore).db.View(func(tx *bbolt.Tx) (err error) {
		format, err = readFormat(tx.Bucket(metaBucket))
		return err
	})
	return format, err
}
