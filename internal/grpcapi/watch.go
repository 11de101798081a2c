package grpcapi

import (
	"context"

	"google.golang.org/grpc"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

var eventKinds = map[ted.EventKind]rwav1.EventKind{
	ted.Added:            rwav1.EventKind_EVENT_KIND_ADDED,
	ted.Changed:          rwav1.EventKind_EVENT_KIND_CHANGED,
	ted.Removed:          rwav1.EventKind_EVENT_KIND_REMOVED,
	ted.WentDown:         rwav1.EventKind_EVENT_KIND_WENT_DOWN,
	ted.CameUp:           rwav1.EventKind_EVENT_KIND_CAME_UP,
	ted.Marked:           rwav1.EventKind_EVENT_KIND_MARKED,
	ted.TopologyReplaced: rwav1.EventKind_EVENT_KIND_TOPOLOGY_REPLACED,
}

func (s *service) Watch(in *rwav1.WatchRequest, stream grpc.ServerStreamingServer[rwav1.WatchResponse]) (err error) {
	ctx, cancel := context.WithCancelCause(stream.Context())
	defer cancel(nil)
	go func() {
		select {
		case <-s.stopping:
			cancel(errStopping)
		case <-ctx.Done():
		}
	}()
	after := in.GetAfter()
	if in.After == nil {
		after, err = s.db.Revision(ctx)
		if err != nil {
			return err
		}
	}
	if err := stream.Send(&rwav1.WatchResponse{Revision: after}); err != nil {
		return err
	}
	err = s.db.Watch(ctx, after, func(e ted.Event) error {
		return stream.Send(&rwav1.WatchResponse{Event: s.eventMessage(e), Revision: e.Number})
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (s *service) eventMessage(e ted.Event) *rwav1.Event {
	out := &rwav1.Event{Number: e.Number, Kind: eventKinds[e.Kind]}
	switch {
	case e.Lightpath != nil:
		out.Subject = &rwav1.Event_Lightpath{Lightpath: lightpathMessage(s.db.Snapshot(), e.Lightpath)}
	case e.Element.Link != "":
		out.Subject = &rwav1.Event_Link{Link: &rwav1.LinkDirection{Link: e.Element.Link, FromNode: e.Element.From}}
	case e.Element.Node != "":
		out.Subject = &rwav1.Event_Node{Node: e.Element.Node}
	}
	return out
}
