package store

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// By default etcd takes 128 operations in a transaction (--max-txn-ops, in
// "etcd --help") and 1.5 MiB in a request (--max-request-bytes, in
// https://etcd.io/docs/v3.4/dev-guide/limit/). A transaction may not change a
// key twice (the description of Txn in etcd's rpc.proto).
const (
	maxTxnChanges = 128 - 1 // one operation is for the head or the pending key
	// The rest of the 1.5 MiB is for the prefix and the framing of each operation.
	maxTxnBytes        = 1280 << 10
	etcdMaxCommitBytes = 1 << 20
)

func (s *etcdStore) MaxCommitBytes() int { return etcdMaxCommitBytes }

func (s *etcdStore) Commit(ctx context.Context, after Revision, changes []Change) error {
	if err := Check(changes, etcdMaxCommitBytes); err != nil {
		return err
	}
	return s.use(ctx, func(ctx context.Context) error { return s.commit(ctx, after, changes) })
}

func (s *etcdStore) commit(ctx context.Context, after Revision, changes []Change) error {
	parent := s.known
	if after != parent.revision || len(changes) == 0 {
		h, err := s.readHead(ctx, 0)
		switch {
		case err != nil:
			return err
		case h.revision != after || after == parent.revision && h.stamp != parent:
			return ErrConflict
		case len(changes) == 0:
			return nil
		}
		parent = h.stamp
	}

	next := head{parentID: parent.id, changes: changes, stamp: stamp{
		format:   formatAfter(parent.format, changes),
		revision: after + Revision(len(changes)),
		id:       1 + rand.Uint64N(math.MaxInt64),
	}}
	value, net := next.encode(), netChanges(changes)
	size := len(value)
	for _, c := range net {
		size += c.Size()
	}
	fits := len(net) <= maxTxnChanges && size <= maxTxnBytes
	ops := []clientv3.Op{clientv3.OpPut(s.headKey, string(value))}
	if fits {
		ops = append(ops, s.operations(net)...)
	} else {
		ops = append(ops, clientv3.OpPut(s.pendingKey, ""))
	}

	s.writing.Store(next.id)
	written, err := s.replaceHead(ctx, parent, next.stamp, ops)
	if err != nil {
		s.writing.Store(0)
		if !errors.Is(err, ErrConflict) {
			s.signal() // it may have taken effect, and the watch may have passed it over
		}
		return err
	}
	s.known, s.knownAt = next.stamp, written
	if !fits {
		// The commit stands whatever happens here: readers see it in the head,
		// and the next writer finishes it.
		_ = s.finish(ctx, next.stamp, net)
	}
	return nil
}

// replaceHead runs the operations of a commit if the head is its parent, after
// finishing the parent if need be. It returns etcd's revision of the commit.
//
// The request names the last fence, so it fails if it arrives after another. While
// its caller still waits, it is then sent again.
func (s *etcdStore) replaceHead(ctx context.Context, parent, next stamp, ops []clientv3.Op) (int64, error) {
	for finished := false; ; {
		ready := append(s.headIs(parent),
			clientv3.Compare(clientv3.CreateRevision(s.pendingKey), "=", 0),
			clientv3.Compare(clientv3.ModRevision(s.fenceKey), "=", s.fencedAt))
		response, err := s.kv.Txn(ctx).If(ready...).Then(ops...).Else(clientv3.OpGet(s.headKey), clientv3.OpGet(s.fenceKey)).Commit()
		if err != nil {
			return 0, err
		}
		if response.Succeeded {
			return response.Header.Revision, nil
		}
		named := s.fencedAt
		s.fencedAt = 0
		if fence := response.Responses[1].GetResponseRange().Kvs; len(fence) > 0 {
			s.fencedAt = fence[0].ModRevision
		}
		h, err := headOf(response.Responses[0].GetResponseRange().Kvs)
		switch {
		case err != nil:
			return 0, err
		case h.stamp == next:
			return h.written, nil // the request was delivered twice
		case h.stamp != parent:
			return 0, ErrConflict
		case s.fencedAt != named:
			continue
		case finished:
			return 0, damaged("its pending key belongs to no commit")
		}
		if err := s.finish(ctx, h.stamp, netChanges(h.changes)); err != nil {
			return 0, err
		}
		finished = true
	}
}

func (s *etcdStore) Fence(ctx context.Context) error {
	return s.use(ctx, func(ctx context.Context) error {
		response, err := s.kv.Put(ctx, s.fenceKey, "")
		if err == nil {
			s.fencedAt = response.Header.Revision
		}
		return err
	})
}

// finish makes the net changes of a pending commit, in chunks. Several writers
// may do so at once: they write the same values, and only while it is the head.
func (s *etcdStore) finish(ctx context.Context, commit stamp, net []Change) error {
	pending := append(s.headIs(commit), clientv3.Compare(clientv3.CreateRevision(s.pendingKey), ">", 0))
	left := len(net)
	for chunk := range slices.Chunk(net, maxTxnChanges) {
		ops := s.operations(chunk)
		left -= len(chunk)
		if left == 0 {
			ops = append(ops, clientv3.OpDelete(s.pendingKey))
		}
		response, err := s.kv.Txn(ctx).If(pending...).Then(ops...).Commit()
		if err != nil || !response.Succeeded {
			return err
		}
	}
	return nil
}

func (s *etcdStore) operations(changes []Change) []clientv3.Op {
	ops := make([]clientv3.Op, 0, len(changes)+1)
	for _, c := range changes {
		if c.Value == nil {
			ops = append(ops, clientv3.OpDelete(s.dataPrefix+c.Key))
		} else {
			ops = append(ops, clientv3.OpPut(s.dataPrefix+c.Key, string(c.Value)))
		}
	}
	return ops
}
