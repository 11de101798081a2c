package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	// Past this, loading everything is the better way to catch up.
	maxSinceBytes = 64 << 20
	// walkTime is about how long etcd takes to start a watch in the past.
	walkTime = 100 * time.Millisecond
)

// Since takes one round trip if at most one commit is new.
func (s *etcdStore) Since(ctx context.Context, after Revision) ([]Change, error) {
	var changes []Change
	err := s.use(ctx, func(ctx context.Context) (err error) {
		changes, err = s.since(ctx, after)
		return err
	})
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
	newest, err := headOf(response.Responses[0].GetResponseRange().Kvs)
	if err != nil {
		return nil, err
	}
	heads, err := s.history(ctx, after, newest)
	if err != nil {
		// etcd has just answered, so whatever kept the history back, a load may
		// work. To try the same again, with more commits to read, would not.
		return nil, ErrCompacted
	}

	// Follow the parents back to the caller's revision.
	var commits [][]Change
	at := newest.commitID()
	for _, h := range heads {
		if h.commitID() != at {
			break
		}
		commits, at = append(commits, h.changes), h.parent()
	}
	switch {
	case at.revision > after:
		return nil, ErrCompacted
	case at.revision < after, after == s.known.revision && at != s.known.commitID():
		return nil, ErrRewound
	}
	s.known, s.knownAt = newest.stamp, newest.written
	slices.Reverse(commits)
	return slices.Concat(commits...), nil
}

// history returns the heads past a revision, newest first. It walks back with a
// round trip for each, which is quickest for a few. If that takes long, it has
// etcd send them all at once.
func (s *etcdStore) history(ctx context.Context, after Revision, newest head) (heads []head, err error) {
	began, size := time.Now(), 0
	for h := newest; h.revision > after; {
		heads, size = append(heads, h), size+h.size()
		switch {
		case h.parent().revision <= after:
			return heads, nil
		case size > maxSinceBytes:
			return nil, ErrCompacted
		case time.Since(began) > walkTime && after == s.known.revision:
			return s.replay(ctx, after, newest)
		}
		h, err = s.readHead(ctx, h.written-1)
		if err != nil {
			return nil, err
		}
	}
	return heads, nil
}

// replay is history by way of a watch that starts after the known commit.
func (s *etcdStore) replay(ctx context.Context, after Revision, newest head) ([]head, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := s.watchHead(ctx, min(s.knownAt+1, newest.written))
	if err != nil {
		return nil, err
	}
	var heads []head
	for size := 0; size <= maxSinceBytes; {
		response, err := stream.Recv()
		if err != nil {
			return nil, err
		}
		if response.Canceled {
			return nil, errors.New(response.CancelReason)
		}
		for _, event := range response.Events {
			h, err := headOf([]*mvccpb.KeyValue{event.Kv})
			if err != nil {
				return nil, err
			}
			if h.revision > after {
				heads, size = append(heads, h), size+h.size()
			}
			if h.written >= newest.written {
				slices.Reverse(heads)
				return heads, nil
			}
		}
	}
	return nil, ErrCompacted
}

// watchHead streams the head's values from one of etcd's revisions on, where 0 is now.
func (s *etcdStore) watchHead(ctx context.Context, from int64) (etcdserverpb.Watch_WatchClient, error) {
	stream, err := etcdserverpb.NewWatchClient(s.cluster).Watch(ctx)
	if err != nil {
		return nil, err
	}
	create := &etcdserverpb.WatchCreateRequest{Key: []byte(s.headKey), StartRevision: from}
	return stream, stream.Send(&etcdserverpb.WatchRequest{RequestUnion: &etcdserverpb.WatchRequest_CreateRequest{CreateRequest: create}})
}
