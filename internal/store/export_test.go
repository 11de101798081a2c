package store

import (
	"context"

	"go.etcd.io/bbolt"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const LoadPageKeys = loadPageKeys

// Client returns the connection of an etcd store.
func Client(s Store) *clientv3.Client { return s.(*etcdStore).client }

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
