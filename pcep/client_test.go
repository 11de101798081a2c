package pcep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"time"
)

func dial(t *testing.T, d *Dialer, address string) *Client {
	t.Helper()
	c, err := d.Dial(t.Context(), address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// scriptedPCE returns a client, and the PCE's end of its session.
func scriptedPCE(t *testing.T) (*Client, *peer) {
	l, clients := listen(t), make(chan *Client, 1)
	go func() {
		c, _ := Dial(t.Context(), l.Addr().String())
		clients <- c
	}()
	conn, err := l.Accept()
	if err != nil {
		t.Fatal(err)
	}
	p, c := newPeer(t, conn).handshake(), await(t, clients)
	if c == nil {
		t.Fatal("Dial failed")
	}
	t.Cleanup(func() {
		p.Close()
		c.Close()
	})
	return c, p
}

// ask sends a PCReq in the background, and describes the outcome.
func ask(ctx context.Context, t *testing.T, c *Client, text string) <-chan string {
	m, outcome := parse(t, unbrief(t, text)), make(chan string, 1)
	go func() {
		results, err := c.Do(ctx, m)
		var lines []string
		for _, r := range results {
			lines = append(lines, fmt.Sprintf("%d %v %v", r.ID, r.Message.Type, r.Err))
		}
		if err != nil {
			lines = append(lines, err.Error())
		}
		outcome <- strings.Join(lines, "\n")
	}()
	return outcome
}

func TestClientMatchesAnswersToRequests(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		answers []string
		want    string
	}{
		"out of order": {[]string{"PCRep id=2", "PCRep id=1"}, "1 PCRep <nil>\n2 PCRep <nil>"},
		"together":     {[]string{"PCRep id=2 id=1"}, "1 PCRep <nil>\n2 PCRep <nil>"},
		"one refused":  {[]string{"PCErr id=1 error=252/1", "PCRep id=2"}, "1 PCErr pcep: the PCE answered with error 252/1\n2 PCRep <nil>"},
		"rest refused": {[]string{"PCRep id=1", "PCErr error=252/1"}, "1 PCRep <nil>\n2 PCErr pcep: the PCE answered with error 252/1"},
		"cancelled": {[]string{"PCRep id=1", "20050018 0210000c 00000000 00000002 0c100008 00000102"},
			"1 PCRep <nil>\n2 PCNtf pcep: the PCE cancelled the request"},
		"overloaded, and cancelled by that": {[]string{"PCRep id=1", "20050018 0210000c 00000000 00000002 0c100008 00000201"},
			"1 PCRep <nil>\n2 PCNtf pcep: the PCE cancelled the request"},
		"overloaded, naming none": {[]string{"2005000c 0c100008 00000201", "PCRep id=1 id=2"}, "1 PCRep <nil>\n2 PCRep <nil>"},
		"bad object": {[]string{"PCRep id=1", "20040014 0212000c 00000000 00000002 03100004"},
			"1 PCRep <nil>\n2 PCRep pcep: bad object: byte 20, in NO-PATH: need 4 more bytes, have 0"},
		"closed": {[]string{"PCRep id=1", "Close reason=2"}, "pcep: session closed by the peer: reason 2 (DeadTimer expired)"},
	} {
		t.Run(name, func(t *testing.T) {
			client, pce := scriptedPCE(t)
			outcome := ask(t.Context(), t, client, "PCReq id=1 id=2")
			pce.expect("PCReq id=1 id=2")
			pce.send(c.answers...)
			if got := await(t, outcome); got != c.want {
				t.Errorf("got\n%s\nwant\n%s", got, c.want)
			}
		})
	}
}

func TestClientCancelsAndForgivesALateReply(t *testing.T) {
	t.Parallel()
	client, pce := scriptedPCE(t)
	ctx, cancel := context.WithCancel(t.Context())
	outcome := ask(ctx, t, client, "PCReq id=5")
	pce.expect("PCReq id=5")
	if got := await(t, ask(t.Context(), t, client, "PCReq id=4 id=5")); !strings.Contains(got, "id 5 is already in flight") {
		t.Errorf("a second request 5: %s", got)
	}
	cancel()
	if got := await(t, outcome); got != context.Canceled.Error() {
		t.Errorf("got %s", got)
	}
	pce.expect("PCNtf id=5")
	pce.send("PCRep id=5", "PCRep id=99", "PCRep", "PCReq id=1")
	pce.expect("PCErr id=99 error=8/0", "PCErr error=6/1", "PCErr error=2/0")
	go client.Close()
	pce.expect("Close reason=1", "EOF")
}

func TestManyInFlight(t *testing.T) {
	t.Parallel()
	address, _ := serve(t, serverFor(Config{}, HandlerFunc(echo)), listen(t))
	client := dial(t, new(Dialer), address)
	var wg sync.WaitGroup
	for worker := range 64 {
		wg.Go(func() {
			for i := range 30 {
				mark := uint32(100*worker + i)
				g, err := client.Request(t.Context(), RP{}, &Vendor{Enterprise: mark})
				if err != nil || Find[*Vendor](g.Objects).Enterprise != mark {
					t.Errorf("request %d: got %v, %v", mark, g, err)
					return
				}
			}
		})
	}
	var messages []*Message // far more than a queue holds
	for range 2000 {
		messages = append(messages, bulky(MessageRequest, client.NextID(), 2000))
	}
	results, err := client.Do(t.Context(), messages...)
	wg.Wait()
	if err != nil || len(results) != len(messages) {
		t.Fatalf("%d results, %v", len(results), err)
	}
	for i, r := range results {
		if want := Find[*RP](messages[i].Objects).ID; r.Err != nil || r.Response.RP.ID != want {
			t.Fatalf("result %d is %+v, want id %d", i, r, want)
		}
	}
}

func TestNextIDSkipsZeroAndThoseInFlight(t *testing.T) {
	c := Client{lastID: math.MaxUint32, pending: map[uint32]slot{1: {}}}
	if id := c.NextID(); id != 2 {
		t.Errorf("got %d, want 2", id)
	}
}

func TestDialNegotiates(t *testing.T) {
	t.Parallel()
	address, _ := serve(t, serverFor(Config{Negotiate: wantKeepalive(40)}, HandlerFunc(echo)), listen(t))
	status := dial(t, &Dialer{Config: Config{Negotiate: wantKeepalive(50)}}, address).Session().Status()
	if status.State != StateUp || status.Local.Keepalive != 40 || status.Peer.Keepalive != 50 {
		t.Errorf("%v with %+v and %+v", status.State, status.Local, status.Peer)
	}
}

// RFC 5440 §7.3. It is not parallel, as other tests' sessions would come between.
func TestClientSessionIDGoesUpByOne(t *testing.T) {
	address, _ := serve(t, serverFor(Config{}, HandlerFunc(echo)), listenToCrowd(t))
	id := func() uint8 { return dial(t, new(Dialer), address).Session().Status().Local.SessionID }
	if a, b := id(), id(); b != a+1 {
		t.Errorf("session %d follows %d", b, a)
	}
}

func TestDialGivesUpWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := Dial(ctx, listen(t).Addr().String()); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
