// Controller is a small SDN controller. It sets up one lightpath through rwad,
// and moves it whenever its route fails, until it is interrupted:
//
//	rwad serve --topology nsfnet &
//	go run ./examples/controller -from Seattle -to Princeton
//
// The lightpath outlives the controller, which finds it again by its id.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func main() {
	server := flag.String("server", "127.0.0.1:50051", "rwad's gRPC address")
	id := flag.String("id", "example", "the lightpath's id")
	from := flag.String("from", "Seattle", "its source")
	to := flag.String("to", "Princeton", "its destination")
	flag.Parse()

	conn, err := grpc.NewClient(*server, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	c := controller{rwad: rwav1.NewRWAServiceClient(conn), id: *id, from: *from, to: *to, out: os.Stdout}
	err = c.run(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

type controller struct {
	rwad         rwav1.RWAServiceClient
	id, from, to string
	out          io.Writer
}

// run starts again whenever it loses the server or falls too far behind. Every step is safe to repeat.
func (c controller) run(ctx context.Context) error {
	for {
		err := c.setUp(ctx)
		if err == nil {
			err = c.follow(ctx)
		}
		if code := status.Code(err); ctx.Err() == nil && code != codes.Unavailable && code != codes.OutOfRange {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
	}
}

// setUp holds channels while it lights them, so that they come free if it dies half way.
func (c controller) setUp(ctx context.Context) error {
	added, err := c.rwad.AddLightpath(ctx, &rwav1.AddLightpathRequest{
		Id: c.id,
		What: &rwav1.AddLightpathRequest_Demand{Demand: &rwav1.Demand{
			Source: c.from, Destination: c.to, Bidirectional: rwav1.Bidirectional_BIDIRECTIONAL_SAME,
		}},
		Labels:  map[string]string{"controller": "example"},
		Hold:    durationpb.New(time.Minute),
		Explain: true,
	})
	if err != nil {
		return err
	}
	if blocked := added.GetBlocked(); blocked != nil {
		return fmt.Errorf("blocked: %s", blocked.GetDetail())
	}
	c.light(added.GetLightpath())
	_, err = c.rwad.ConfirmLightpath(ctx, &rwav1.ConfirmLightpathRequest{Id: c.id})
	return err
}

// follow looks at the lightpath once the stream has started, and after each event, so it misses nothing.
func (c controller) follow(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	events, err := c.rwad.Watch(ctx, &rwav1.WatchRequest{})
	for err == nil {
		_, err = events.Recv()
		if err == nil {
			err = c.repair(ctx)
		}
	}
	return err
}

func (c controller) repair(ctx context.Context) error {
	now, err := c.rwad.GetLightpath(ctx, &rwav1.GetLightpathRequest{Id: c.id})
	if err != nil || now.GetLightpath().GetCondition() == rwav1.Condition_CONDITION_UP {
		return err
	}
	fmt.Fprintf(c.out, "%s: %s\n", c.id, now.GetLightpath().GetProblem())
	moved, err := c.rwad.RerouteLightpath(ctx, &rwav1.RerouteLightpathRequest{Id: c.id})
	if moved.GetLightpath() != nil { // if it is blocked, the next event may bring a way
		c.light(moved.GetLightpath())
	}
	return err
}

// light is where a real controller would configure its switches.
func (c controller) light(l *rwav1.Lightpath) {
	line := l.GetId() + ": light"
	for _, hop := range l.GetPath().GetHops() {
		line += fmt.Sprintf(" %s@%v", hop.GetLink(), hop.GetChannel().GetThz())
	}
	fmt.Fprintln(c.out, line)
}
