package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

const (
	pingInterval = 10 * time.Second // the shortest that gRPC allows
	// firstPatience is how long a member has to answer before the next is asked.
	// It doubles each time that it runs out, so that a slow answer arrives in the end.
	firstPatience = time.Second
	// roundPause is the wait after every member has failed.
	roundPause = 50 * time.Millisecond
)

// A cluster is a gRPC connection to etcd as a whole. It sends every request to
// one member until that member fails, and then turns to the next.
//
// etcd's own client will not do for this. It takes the members in rotation, so
// one that answers but has lost the others fails a share of all requests. And it
// logs in with its old token attached, which etcd 3.4 refuses after a restart.
type cluster struct {
	members            []*grpc.ClientConn
	username, password string

	mu      sync.Mutex
	current *turn
	token   string // empty until etcd asks for one
}

// A turn is the time for which one member takes the requests.
type turn struct {
	member int
	lasts  context.Context
	end    context.CancelFunc
}

func newTurn(member int) *turn {
	lasts, end := context.WithCancel(context.Background())
	return &turn{member: member, lasts: lasts, end: end}
}

// newCluster takes options that have been checked. It waits for no connection.
func newCluster(o EtcdOptions) (*cluster, error) {
	transport := insecure.NewCredentials()
	if o.secure() {
		transport = credentials.NewTLS(o.TLS)
	}
	c := &cluster{username: o.Username, password: o.Password, current: newTurn(0)}
	for _, endpoint := range o.Endpoints {
		address := strings.TrimSuffix(strings.TrimPrefix(strings.TrimPrefix(endpoint, "https://"), "http://"), "/")
		member, err := grpc.NewClient("passthrough:///"+address,
			grpc.WithTransportCredentials(transport),
			grpc.WithNoProxy(),
			grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
			grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingInterval, Timeout: pingInterval / 2}),
			grpc.WithConnectParams(grpc.ConnectParams{
				Backoff:           backoff.Config{BaseDelay: retryDelay / 4, Multiplier: 2, Jitter: 0.2, MaxDelay: retryDelay},
				MinConnectTimeout: 3 * time.Second,
			}),
		)
		if err != nil {
			c.close()
			return nil, err
		}
		c.members = append(c.members, member)
	}
	return c, nil
}

func (c *cluster) close() {
	for _, member := range c.members {
		_ = member.Close() // it fails only if it is closed already
	}
}

func (c *cluster) now() (_ *turn, token string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.current, c.token
}

// moveOn ends the turn of a member that has failed, if there is another.
func (c *cluster) moveOn(failed *turn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current == failed && len(c.members) > 1 {
		failed.end()
		c.current = newTurn((failed.member + 1) % len(c.members))
	}
}

// withHeaders also asks a member that has no leader to refuse at once, rather than wait for one.
func withHeaders(ctx context.Context, token string) context.Context {
	ctx = clientv3.WithRequireLeader(ctx)
	if token == "" {
		return ctx
	}
	return metadata.AppendToOutgoingContext(ctx, rpctypes.TokenFieldNameGRPC, token)
}

// Invoke makes one call, and logs in first if etcd asks for that.
func (c *cluster) Invoke(ctx context.Context, method string, request, reply any, _ ...grpc.CallOption) error {
	_, token := c.now()
	err := c.call(withHeaders(ctx, token), method, request, reply)
	if c.username == "" || !wantsLogin(err) {
		return err
	}
	if err := c.login(ctx); err != nil {
		return err
	}
	_, token = c.now()
	return c.call(withHeaders(ctx, token), method, request, reply)
}

// wantsLogin reports whether etcd refused a request, untouched, for a missing or void token.
func wantsLogin(err error) bool {
	err = rpctypes.Error(err)
	return errors.Is(err, rpctypes.ErrUserEmpty) || errors.Is(err, rpctypes.ErrInvalidAuthToken) || errors.Is(err, rpctypes.ErrAuthOldRevision)
}

// login gets a new token, if there is a user and etcd has authentication turned on.
func (c *cluster) login(ctx context.Context) error {
	if c.username == "" {
		return nil
	}
	request := &etcdserverpb.AuthenticateRequest{Name: c.username, Password: c.password}
	reply := new(etcdserverpb.AuthenticateResponse)
	err := rpctypes.Error(c.call(withHeaders(ctx, ""), etcdserverpb.Auth_Authenticate_FullMethodName, request, reply))
	if err != nil && !errors.Is(err, rpctypes.ErrAuthNotEnabled) {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.token = reply.Token
	return nil
}

// call asks one member after another, until one answers or the context ends. A
// transaction that writes goes to a second member only if the first cannot have taken it.
func (c *cluster) call(ctx context.Context, method string, request, reply any) error {
	repeatable, patience := !isWritingTxn(request), firstPatience
	var cause string // why the last member could not be used
	for attempt := 1; ctx.Err() == nil; attempt++ {
		asked, _ := c.now()
		limited, cancel := ctx, func() {}
		if repeatable && len(c.members) > 1 {
			limited, cancel = context.WithTimeout(ctx, patience)
		}
		var reached peer.Peer
		err := c.members[asked.member].Invoke(limited, method, request, reply, grpc.Peer(&reached))
		cancel()
		switch status.Code(err) {
		case codes.DeadlineExceeded:
			patience *= 2
		case codes.Unavailable:
			cause = status.Convert(err).Message()
		default:
			return err
		}
		c.moveOn(asked)
		untouched := reached.Addr == nil || errors.Is(rpctypes.Error(err), rpctypes.ErrNoLeader)
		if !repeatable && !untouched {
			return err
		}
		if attempt%len(c.members) == 0 {
			select {
			case <-ctx.Done():
			case <-time.After(roundPause):
			}
		}
	}
	if cause != "" {
		return fmt.Errorf("cannot be reached (%s): %w", cause, ctx.Err())
	}
	return ctx.Err()
}

func isWritingTxn(request any) bool {
	txn, ok := request.(*etcdserverpb.TxnRequest)
	writes := func(op *etcdserverpb.RequestOp) bool { return op.GetRequestRange() == nil }
	return ok && (slices.ContainsFunc(txn.Success, writes) || slices.ContainsFunc(txn.Failure, writes))
}

// NewStream opens a stream that ends with its member's turn. The caller must end ctx.
func (c *cluster) NewStream(ctx context.Context, desc *grpc.StreamDesc, method string, _ ...grpc.CallOption) (grpc.ClientStream, error) {
	asked, token := c.now()
	ctx, cancel := context.WithCancel(withHeaders(ctx, token))
	detach := context.AfterFunc(asked.lasts, cancel)
	context.AfterFunc(ctx, func() { detach() })
	return c.members[asked.member].NewStream(ctx, desc, method, grpc.WaitForReady(true))
}
