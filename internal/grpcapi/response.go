package grpcapi

import (
	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/rwa"
)

// response returns an answer that shares no memory with a.
func response(a control.Answer) *rwav1.ComputeResponse {
	t, req, result := a.Topology, a.Request, a.Result
	if result == nil {
		return &rwav1.ComputeResponse{Answer: &rwav1.ComputeResponse_Blocked{Blocked: blockedMessage(a.Blocked)}}
	}
	all := new(struct { // one allocation for the three
		response rwav1.ComputeResponse
		answer   rwav1.ComputeResponse_Path
		path     rwav1.Path
	})
	all.response.Answer, all.answer.Path = &all.answer, &all.path
	describePath(&all.path, t, result)
	if req.WantUsable {
		for i, usable := range result.Usable {
			all.path.Hops[i].Usable = ChannelSetMessage(usable.Channels)
			if req.Bidirectional != rwa.OneWay {
				all.path.Hops[i].ReverseUsable = ChannelSetMessage(usable.ReverseChannels)
			}
		}
	}
	if a.Backup != nil {
		all.response.Backup = pathMessage(t, a.Backup)
	}
	all.response.Seed = seedOf(req)
	return &all.response
}

// seedOf returns a request's seed, if its policy has a use for one.
func seedOf(req *rwa.Request) *uint64 {
	if req.Policy != rwa.Random {
		return nil
	}
	return new(req.Seed)
}

func blockedMessage(b control.Blocked) *rwav1.Blocked {
	return &rwav1.Blocked{Reason: reasons[b.Reason], Detail: validText(b.Detail)}
}
