package access

import (
	"maps"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// maxClients bounds the clients whose use is counted apart. Further ones share one
// allowance, except for tokens, which the policy bounds and strangers must not crowd out.
const maxClients = 10_000

// clients keeps what each client has used of its limits.
type clients struct {
	rate, burst int

	mu    sync.Mutex
	known map[Client]*usage
	swept time.Time
}

type usage struct {
	requests *rate.Limiter
	streams  int
}

func (c *clients) allow(client Client) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	return c.find(client, now).requests.AllowN(now, 1)
}

// openStream returns nil if the client has as many streams as it may.
func (c *clients) openStream(client Client, limit int) (done func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	u := c.find(client, time.Now())
	if u.streams >= limit {
		return nil
	}
	u.streams++
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		u.streams--
	}
}

func (c *clients) find(client Client, now time.Time) *usage {
	if u := c.known[client]; u != nil {
		return u
	}
	if len(c.known) >= maxClients && now.Sub(c.swept) >= time.Second {
		// Forgetting a client whose whole allowance is back changes nothing for it.
		c.swept = now
		maps.DeleteFunc(c.known, func(_ Client, u *usage) bool {
			return u.streams == 0 && u.requests.TokensAt(now) >= float64(c.burst)
		})
	}
	if len(c.known) >= maxClients && client.token == "" {
		client = Client{}
	}
	if c.known[client] == nil {
		c.known[client] = &usage{requests: rate.NewLimiter(rate.Limit(c.rate), c.burst)}
	}
	return c.known[client]
}
