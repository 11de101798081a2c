package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

// lightpathsEach is how many lightpaths a controller keeps: enough that some demands are blocked.
const lightpathsEach = 40

// A controller is a gRPC client of the soak.
type controller struct {
	*soak
	nodes []*rwav1.Node
	name  string
	added int
	own   []string // oldest first
}

func (c *controller) demand(rng *rand.Rand) *rwav1.Demand {
	allowed := &rwav1.ChannelSet{}
	for index := range uint32(reservable) {
		allowed.Indexes = append(allowed.Indexes, index)
	}
	ends := rng.Perm(len(c.nodes))
	return &rwav1.Demand{
		Source: c.nodes[ends[0]].GetName(), Destination: c.nodes[ends[1]].GetName(),
		Channels: []*rwav1.ChannelRule{{Allowed: allowed}},
	}
}

func (c *controller) compute(ctx context.Context, rng *rand.Rand) error {
	_, err := c.Compute(ctx, &rwav1.ComputeRequest{Demand: c.demand(rng), Explain: true})
	return c.did("compute", err)
}

func (c *controller) optimize(ctx context.Context, rng *rand.Rand) error {
	set := &rwav1.DemandSet{Objective: rwav1.SetObjective_SET_OBJECTIVE_MAX_LOAD, Partial: true}
	for range 20 {
		set.Demands = append(set.Demands, &rwav1.SetDemand{Demand: c.demand(rng)})
	}
	options := &rwav1.SolveOptions{TimeLimit: durationpb.New(100 * time.Millisecond), Workers: 1}
	_, err := c.Optimize(ctx, &rwav1.OptimizeRequest{Set: set, Options: options})
	return c.did("optimize", err)
}

// step adds a lightpath, and removes the oldest if there are enough.
func (c *controller) step(ctx context.Context, rng *rand.Rand) error {
	if err := c.reserve(ctx, rng); err != nil || len(c.own) <= lightpathsEach {
		return err
	}
	id := c.own[0]
	c.own = c.own[1:]
	c.mu.Lock()
	delete(c.kept, id)
	c.mu.Unlock()
	_, err := c.RemoveLightpath(ctx, &rwav1.RemoveLightpathRequest{Id: id})
	return c.did("remove", err)
}

// reserve adds each kind of lightpath in turn.
func (c *controller) reserve(ctx context.Context, rng *rand.Rand) error {
	kind := [...]string{"plain", "protected", "held", "plain", "held to expire"}[c.added%5]
	c.added++
	id := fmt.Sprint(c.name, "-", c.added)
	request := &rwav1.AddLightpathRequest{Id: id, What: &rwav1.AddLightpathRequest_Demand{Demand: c.demand(rng)}}
	switch kind {
	case "protected":
		request.Protection = &rwav1.Protection{Diverse: []rwav1.Diversity{rwav1.Diversity_DIVERSITY_LINK}}
	case "held":
		request.Hold = durationpb.New(2 * patience)
	case "held to expire":
		request.Hold = durationpb.New(time.Second)
	}
	out, err := c.AddLightpath(ctx, request)
	if out.GetBlocked() != nil {
		return c.did("add blocked", nil)
	}
	if err := c.did("add "+kind, err); err != nil || kind == "held to expire" {
		return err
	}
	c.own = append(c.own, id)
	c.mu.Lock()
	c.kept[id] = true
	c.mu.Unlock()
	if kind != "held" {
		return nil
	}
	_, err = c.ConfirmLightpath(ctx, &rwav1.ConfirmLightpathRequest{Id: id})
	return c.did("confirm", err)
}

// failLink takes a link down, moves the controllers' lightpaths off it, and mends it.
func (s *soak) failLink(ctx context.Context, rng *rand.Rand) error {
	link := s.links[rng.IntN(len(s.links))].GetName()
	out, err := s.SetLinkState(ctx, &rwav1.SetLinkStateRequest{Link: link, Down: new(true)})
	if err := s.did("link down", err); err != nil {
		return err
	}
	for _, l := range out.GetAffected().GetLightpaths() {
		if l.GetReport() != nil {
			continue
		}
		moved, err := s.RerouteLightpath(ctx, &rwav1.RerouteLightpathRequest{Id: l.GetId()})
		what := "reroute"
		if status.Code(err) == codes.NotFound {
			what, err = "reroute of one just gone", nil
		} else if moved.GetBlocked() != nil {
			what = "reroute blocked"
		}
		if err := s.did(what, err); err != nil {
			return err
		}
	}
	_, err = s.SetLinkState(ctx, &rwav1.SetLinkStateRequest{Link: link, Down: new(false)})
	return s.did("link up", err)
}

// watch follows the events after a revision, hanging up and resuming now and then.
func (s *soak) watch(ctx context.Context, after uint64) {
	for {
		var err error
		if after, err = s.watchAWhile(ctx, after); ctx.Err() != nil {
			return
		}
		if err := s.did("watch", err); err != nil {
			s.fail(err)
			return
		}
	}
}

func (s *soak) watchAWhile(ctx context.Context, after uint64) (uint64, error) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	stream, err := s.Watch(ctx, &rwav1.WatchRequest{After: new(after)})
	if err != nil {
		return after, err
	}
	for range 100 {
		out, err := stream.Recv()
		if err != nil {
			return after, err
		}
		event := out.GetEvent()
		if event == nil {
			continue
		}
		if event.GetNumber() <= after {
			return after, fmt.Errorf("event %d came after %d", event.GetNumber(), after)
		}
		after = event.GetNumber()
		s.mu.Lock()
		s.counts["event"]++
		if l := event.GetLightpath(); event.GetKind() == rwav1.EventKind_EVENT_KIND_REMOVED {
			delete(s.watched, l.GetId())
		} else if l != nil {
			s.watched[l.GetId()] = litWithBackup(l)
		}
		s.mu.Unlock()
	}
	return after, nil
}
