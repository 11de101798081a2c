package grpcapi

import (
	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/rwa"
)

// response returns an answer that shares no memory with a.
func response(a control.Answer, wantElements bool) *rwav1.ComputeResponse {
	if a.Result == nil {
		blocked := blockedMessage(a.Blocked)
		if miss := a.Blocked.Miss; wantElements && miss != nil {
			addElements(blocked.NearestMiss, miss.State, &miss.Request, &miss.Result)
		}
		return &rwav1.ComputeResponse{Answer: &rwav1.ComputeResponse_Blocked{Blocked: blocked}}
	}
	t, req, result := a.State.Topology(), a.Request, a.Result
	all := new(struct { // one allocation for the three
		response rwav1.ComputeResponse
		answer   rwav1.ComputeResponse_Path
		path     rwav1.Path
	})
	all.response.Answer, all.answer.Path = &all.answer, &all.path
	describePath(&all.path, t, req, result)
	if req.WantUsable {
		for i, usable := range result.Usable {
			all.path.Hops[i].Usable = ChannelSetMessage(usable.Channels)
			if req.Bidirectional != rwa.OneWay {
				all.path.Hops[i].ReverseUsable = ChannelSetMessage(usable.ReverseChannels)
			}
		}
	}
	if a.Backup != nil {
		all.response.Backup = pathMessage(t, req, a.Backup)
	}
	if wantElements {
		addElements(&all.path, a.State, req, result)
		addElements(all.response.Backup, a.State, req, a.Backup)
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
	m := &rwav1.Blocked{Reason: reasons[b.Reason], Detail: validText(b.Detail)}
	if b.Miss != nil {
		m.NearestMiss = pathMessage(b.Miss.State.Topology(), &b.Miss.Request, &b.Miss.Result)
	}
	return m
}
