package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const loadPageKeys = 4096

// An etcdStore has four kinds of key under its prefix:
//
//	head      the last commit; earlier ones are this key's history in etcd
//	pending   exists while the changes in head are not all made under data/
//	fence     has no value; to write it voids the commits that are on their way
//	data/KEY  the caller's values
type etcdStore struct {
	name                                      string
	headKey, pendingKey, fenceKey, dataPrefix string

	cluster  *cluster
	kv       clientv3.KV
	known    stamp         // the last commit that the caller was told of
	knownAt  int64         // etcd's revision of that commit
	fencedAt int64         // etcd's revision of the last fence that was seen, or 0
	writing  atomic.Uint64 // the id of the last commit tried, which is no news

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
	next := want
	next.id++
	return []clientv3.Cmp{
		clientv3.Compare(clientv3.Value(s.headKey), ">", string(want.encode())),
		clientv3.Compare(clientv3.Value(s.headKey), "<", string(next.encode())),
	}
}

func (s *etcdStore) Load(ctx context.Context, each func(string, []byte) error) (Revision, error) {
	var at head
	var all []Change
	err := s.use(ctx, func(ctx context.Context) (err error) {
		for {
			at, all, err = s.readAll(ctx)
			if !errors.Is(err, rpctypes.ErrCompacted) {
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
	s.known, s.knownAt = at.stamp, at.written
	return at.revision, nil
}

// readAll gathers every page before the caller sees any, since a compaction
// between two of them means starting again.
func (s *etcdStore) readAll(ctx context.Context) (head, []Change, error) {
	first, err := s.kv.Txn(ctx).Then(clientv3.OpGet(s.headKey), clientv3.OpGet(s.pendingKey)).Commit()
	if err != nil {
		return head{}, nil, err
	}
	h, err := headOf(first.Responses[0].GetResponseRange().Kvs)
	if err != nil {
		return head{}, nil, err
	}
	var all []Change
	end := clientv3.WithRange(clientv3.GetPrefixRangeEnd(s.dataPrefix))
	for from := s.dataPrefix; ; {
		page, err := s.kv.Get(ctx, from, end, clientv3.WithRev(first.Header.Revision), clientv3.WithLimit(loadPageKeys))
		if err != nil {
			return head{}, nil, err
		}
		for _, kv := range page.Kvs {
			c := Change{Key: strings.TrimPrefix(string(kv.Key), s.dataPrefix), Value: kv.Value}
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
		return head{}, nil, damaged("it has %d keys of data but no head key", len(all))
	}
	if first.Responses[1].GetResponseRange().Count > 0 {
		all = netChanges(append(all, h.changes...))
	}
	return h, all, nil
}

func (s *etcdStore) Changed() <-chan struct{} { return s.changed }

func (s *etcdStore) Close() error {
	s.closing.Do(func() {
		s.stop()
		s.watching.Wait()
		s.cluster.close()
	})
	return nil
}
