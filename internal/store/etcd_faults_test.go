package store_test

import (
	"context"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/store/storetest"
)

// A fakeMember passes reads on to a real etcd, unless it is sick, and hands transactions to a test.
type fakeMember struct {
	etcdserverpb.UnimplementedKVServer
	real etcdserverpb.KVClient
	txn  func(context.Context, *etcdserverpb.TxnRequest) error // always an error
	sick func(context.Context) error                           // nil if it is well
}

func (m *fakeMember) Range(ctx context.Context, in *etcdserverpb.RangeRequest) (*etcdserverpb.RangeResponse, error) {
	if m.sick != nil {
		return nil, m.sick(ctx)
	}
	return m.real.Range(ctx, in)
}

func (m *fakeMember) Txn(ctx context.Context, in *etcdserverpb.TxnRequest) (*etcdserverpb.TxnResponse, error) {
	if m.sick != nil {
		return nil, m.sick(ctx)
	}
	return nil, m.txn(ctx, in)
}

// openBefore returns a store that has the fake as its first member, and a real one as its second.
func (m *fakeMember) openBefore(t *testing.T, server *storetest.EtcdServer) store.Store {
	conn, err := grpc.NewClient(strings.TrimPrefix(server.URL, "http://"), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	m.real = etcdserverpb.NewKVClient(conn)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	fake := grpc.NewServer()
	etcdserverpb.RegisterKVServer(fake, m)
	go func() { _ = fake.Serve(listener) }()
	t.Cleanup(fake.Stop)

	s, err := store.OpenEtcd(t.Context(), store.EtcdOptions{Endpoints: []string{"http://" + listener.Addr().String(), server.URL}, Prefix: t.Name()})
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func hang(ctx context.Context) error {
	<-ctx.Done()
	return status.FromContextError(ctx.Err()).Err()
}

// leaderless answers as a member does that is cut off from the others.
func leaderless(ctx context.Context) error {
	if len(metadata.ValueFromIncomingContext(ctx, rpctypes.MetadataRequireLeaderKey)) > 0 {
		return rpctypes.ErrGRPCNoLeader
	}
	return hang(ctx)
}

func TestEtcdTurnsAwayFromASickMember(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	for name, member := range map[string]*fakeMember{
		"without a leader": {sick: leaderless},
		"silent":           {sick: hang},
		"losing its leader before a commit": {
			txn: func(ctx context.Context, _ *etcdserverpb.TxnRequest) error { return leaderless(ctx) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := member.openBefore(t, server)
			for revision := range store.Revision(6) {
				commit(t, s, revision, put("a", "1"))
			}
			follow(t, s, commit(t, openEtcd(t, server), 6, put("a", "2")))
		})
	}
}

func TestEtcdFenceVoidsACommitOnItsWay(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	for name, fenced := range map[string]bool{"fenced": true, "not fenced": false} {
		t.Run(name, func(t *testing.T) {
			var delayed atomic.Pointer[etcdserverpb.TxnRequest]
			member := &fakeMember{txn: func(_ context.Context, in *etcdserverpb.TxnRequest) error {
				delayed.Store(in)
				return status.Error(codes.Unavailable, "the answer is lost")
			}}
			writer, other := member.openBefore(t, server), openEtcd(t, server)
			// The outcome is unknown, so the commit must not go to the second member.
			wantMessage(t, writer.Commit(t.Context(), 0, numbered(1, "late")), "the answer is lost")
			if fenced {
				must(t, other.Fence(t.Context()))
			}
			late, err := member.real.Txn(t.Context(), delayed.Load())
			if err != nil || late.Succeeded == fenced {
				t.Fatalf("the late commit: %v, %v", late, err)
			}
			if fenced { // a commit that starts after the fence is not held up by it
				wantContents(t, other, commit(t, writer, 0, put("a", "1")), contents{"a": "1"})
			}
		})
	}
}

func TestEtcdCatchesUpOverASlowLineInFewRoundTrips(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	near, far := openEtcd(t, server), openEtcd(t, server)
	commit(t, far, 0, put("a", "1"))
	requests := 0
	store.BeforeRequests(far, func() bool {
		requests++
		time.Sleep(60 * time.Millisecond)
		return true
	})
	missed := numbered(50, "v")
	miss := func(after store.Revision) {
		for _, c := range missed {
			after = commit(t, near, after, c)
		}
	}
	miss(1)
	wantSince(t, far, 1, missed...)
	if requests > 4 {
		t.Errorf("%d round trips for %d commits", requests, len(missed))
	}

	miss(51)
	server.Compact()
	for revision := store.Revision(101); revision < 106; revision++ {
		commit(t, near, revision, put("a", "2"))
	}
	if _, err := far.Since(t.Context(), 51); err != store.ErrCompacted { //nolint:errorlint // it must not be ErrRewound
		t.Errorf("past a compaction: %v", err)
	}
}

func TestEtcdFenceFailsWithoutSpace(t *testing.T) {
	t.Parallel()
	s := openEtcd(t, storetest.Etcd(t))
	alarm := func(action etcdserverpb.AlarmRequest_AlarmAction) {
		_, err := store.Maintenance(s).Alarm(t.Context(), &etcdserverpb.AlarmRequest{Action: action, MemberID: 1, Alarm: etcdserverpb.AlarmType_NOSPACE})
		must(t, err)
	}
	alarm(etcdserverpb.AlarmRequest_ACTIVATE)
	wantError(t, s.Fence(t.Context()), rpctypes.ErrNoSpace)
	wantSince(t, s, 0)
	alarm(etcdserverpb.AlarmRequest_DEACTIVATE)
	must(t, s.Fence(t.Context()))
}

// etcd 3.4 refuses a login that carries a void token.
func TestEtcdLogsInWithoutItsOldToken(t *testing.T) {
	t.Parallel()
	server := storetest.Etcd(t)
	admin, ctx := store.Client(openEtcd(t, server)), t.Context()
	_, err := admin.UserAdd(ctx, "root", "secret")
	must(t, err)
	_, err = admin.UserGrantRole(ctx, "root", "root")
	must(t, err)
	_, err = admin.AuthEnable(ctx)
	must(t, err)
	s, err := store.OpenEtcd(ctx, store.EtcdOptions{Endpoints: []string{server.URL}, Username: "root", Password: "secret"})
	must(t, err)
	defer s.Close()
	for revision := range store.Revision(2) {
		// A change of the password voids the user's tokens, whatever the version of etcd.
		_, err = store.Client(s).UserChangePassword(ctx, "root", "secret")
		must(t, err)
		commit(t, s, revision, put("a", "1"))
	}
}
