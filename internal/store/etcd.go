package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	loadPageKeys = 4096
	// Past these, loading everything is the better way to catch up.
	maxSinceCommits = 1024
	maxSinceBytes   = 64 << 20
)

// An etcdStore has three kinds of key under its prefix:
//
//	head      the last commit; earlier ones are this key's history in etcd
//	pending   exists while the changes in head are not all made under data/
//	data/KEY  the caller's values
type etcdStore struct {
	name                            string
	headKey, pendingKey, dataPrefix string

	client      *clientv3.Client
	kv          clientv3.KV
	lastFailure connectionFailure
	known       stamp         // the last commit that the caller was told of
	writing     atomic.Uint64 // the id of the last commit tried, which is no news

	changed  chan struct{}
	watching sync.WaitGroup
	life     context.Context // ends with Close
	stop     context.CancelFunc
	closing  sync.Once
}

// use runs a function until its context ends or the store is closed, and names
// the cluster in its error.
func (s *etcdStore) use(ctx context.Context, run func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.life, cancel)()
	err := run(ctx)
	if err != nil && s.life.Err() != nil {
		err = errClosed
	}
	return s.describe(err)
}

func (s *etcdStore) describe(err error) error {
	if err == nil || errors.Is(err, ErrConflict) || errors.Is(err, ErrCompacted) {
		return err
	}
	if cause := s.lastFailure.Load(); cause != nil {
		return fmt.Errorf("%s: cannot be reached (%s): %w", s.name, *cause, err)
	}
	return fmt.Errorf("%s: %w", s.name, err)
}

// readHead reads the head at one of etcd's revisions, where 0 is now.
func (s *etcdStore) readHead(ctx context.Context, at int64) (head, error) {
	response, err := s.kv.Get(ctx, s.headKey, clientv3.WithRev(at))
	if err != nil {
		return head{}, err
	}
	return headOf(response.Kvs)
}

func headOf(found []*mvccpb.KeyValue) (head, error) {
	if len(found) == 0 {
		return head{}, nil
	}
	h, err := decodeHead(found[0].Value)
	h.written = found[0].ModRevision
	return h, err
}

// headIs holds if the head is that of a commit.
func (s *etcdStore) headIs(want stamp) []clientv3.Cmp {
	if want == (stamp{}) {
		return []clientv3.Cmp{clientv3.Compare(clientv3.CreateRevision(s.headKey), "=", 0)}
	}
	// Ids are below the largest number, so this is a test of how the value starts.
	next := stamp{want.revision, want.id + 1}
	return []clientv3.Cmp{
		clientv3.Compare(clientv3.Value(s.headKey), ">", string(want.encode())),
		clientv3.Compare(clientv3.Value(s.headKey), "<", string(next.encode())),
	}
}

func (s *etcdStore) Load(ctx context.Context, each func(string, []byte) error) (Revision, error) {
	var at stamp
	var all []Change
	err := s.use(ctx, func(ctx context.Context) (err error) {
		for {
			if at, all, err = s.readAll(ctx); !errors.Is(err, rpctypes.ErrCompacted) {
				return err
			}
		}
	})
	if err != nil {
		return 0, err
	}
	for i, c := range all {
		if c.Value != nil {
			if err := each(c.Key, c.Value); err != nil {
				return 0, err
			}
		}
		all[i] = Change{}
	}
	s.known = at
	return at.revision, nil
}

// readAll gathers every page before the caller sees any, since a compaction
// between two of them means starting again.
func (s *etcdStore) readAll(ctx context.Context) (stamp, []Change, error) {
	first, err := s.kv.Txn(ctx).Then(clientv3.OpGet(s.headKey), clientv3.OpGet(s.pendingKey)).Commit()
	if err != nil {
		return stamp{}, nil, err
	}
	h, err := headOf(first.Responses[0].GetResponseRange().Kvs)
	if err != nil {
		return stamp{}, nil, err
	}
	var all []Change
	end := clientv3.WithRange(clientv3.GetPrefixRangeEnd(s.dataPrefix))
	for from := s.dataPrefix; ; {
		page, err := s.kv.Get(ctx, from, end, clientv3.WithRev(first.Header.Revision), clientv3.WithLimit(loadPageKeys))
		if err != nil {
			return stamp{}, nil, err
		}
		for _, kv := range page.Kvs {
			c := Change{strings.TrimPrefix(string(kv.Key), s.dataPrefix), kv.Value}
			if c.Value == nil {
				c.Value = []byte{}
			}
			all = append(all, c)
		}
		if !page.More {
			break
		}
		from = s.dataPrefix + all[len(all)-1].Key + "\x00"
	}
	if h.revision == 0 && len(all) > 0 {
		return stamp{}, nil, damaged("it has %d keys of data but no head key", len(all))
	}
	if first.Responses[1].GetResponseRange().Count > 0 {
		all = netChanges(append(all, h.changes...))
	}
	return h.stamp, all, nil
}

// Since takes one round trip if at most one commit is new, and one more for each further commit.
func (s *etcdStore) Since(ctx context.Context, after Revision) ([]Change, error) {
	var changes []Change
	err := s.use(ctx, func(ctx context.Context) (err error) {
		changes, err = s.since(ctx, after)
		return err
	})
	if errors.Is(err, rpctypes.ErrCompacted) || errors.Is(err, rpctypes.ErrFutureRev) {
		return nil, ErrCompacted
	}
	return changes, err
}

func (s *etcdStore) since(ctx context.Context, after Revision) ([]Change, error) {
	txn, get := s.kv.Txn(ctx), clientv3.OpGet(s.headKey)
	if after == s.known.revision {
		// Spare the transfer of a head that is known. The read in the other
		// branch still makes etcd treat the transaction as linearizable.
		txn = txn.If(s.headIs(s.known)...).Else(get)
	} else {
		txn = txn.Then(get)
	}
	response, err := txn.Commit()
	if err != nil || len(response.Responses) == 0 {
		return nil, err
	}
	h, err := headOf(response.Responses[0].GetResponseRange().Kvs)
	if err != nil {
		return nil, err
	}

	var commits [][]Change
	newest, at, size := h.stamp, h.stamp, 0
	for at.revision > after {
		if len(commits) > 0 {
			if h, err = s.readHead(ctx, h.written-1); err != nil {
				return nil, err
			}
		}
		if h.stamp != at || len(commits) == maxSinceCommits || size > maxSinceBytes {
			return nil, ErrCompacted
		}
		for _, c := range h.changes {
			size += c.Size()
		}
		commits, at = append(commits, h.changes), h.parent()
	}
	if at.revision != after || after == s.known.revision && at != s.known {
		return nil, ErrCompacted // the caller's history is not the store's
	}
	s.known = newest
	slices.Reverse(commits)
	return slices.Concat(commits...), nil
}

func (s *etcdStore) Changed() <-chan struct{} { return s.changed }

func (s *etcdStore) Close() error {
	s.closing.Do(func() {
		s.stop()
		s.watching.Wait()
		if s.client != nil {
			_ = s.client.Close() // it reports the cancellation above
		}
	})
	return nil
}
