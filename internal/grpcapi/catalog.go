package grpcapi

import (
	"context"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
)

// Algorithms lists the algorithms and channel policies that a demand may name.
func Algorithms() *rwav1.ListAlgorithmsResponse {
	out := &rwav1.ListAlgorithmsResponse{}
	for _, a := range rwa.Algorithms() {
		out.Algorithms = append(out.Algorithms, &rwav1.AlgorithmInfo{Name: a.Name, Summary: a.Summary, Exact: a.Search == rwa.Layered})
	}
	// The policies are numbered from 0, and only theirs are names that parse.
	for p := rwa.FirstFit; ; p++ {
		if _, err := rwa.ParsePolicy(p.String()); err != nil {
			return out
		}
		out.Policies = append(out.Policies, p.String())
	}
}

// Objectives lists the objectives that a demand may have.
func Objectives() *rwav1.ListObjectivesResponse {
	list := []*rwav1.ObjectiveInfo{
		{Objective: rwav1.Objective_OBJECTIVE_COST, Acronym: "MCP", Summary: "the least cost"},
		{Objective: rwav1.Objective_OBJECTIVE_LOAD, Acronym: "MLP", Summary: "the least share of channels in use on the fullest link"},
		{Objective: rwav1.Objective_OBJECTIVE_RESIDUAL, Acronym: "MBP", Summary: "the most free channels on the fullest link"},
		{Objective: rwav1.Objective_OBJECTIVE_LINK_WAVELENGTHS, Acronym: "MBC", Summary: "the fewest (link, channel) pairs"},
		{Objective: rwav1.Objective_OBJECTIVE_MAX_LOAD, Summary: "the fewest occupied channels on the busiest link"},
		{Objective: rwav1.Objective_OBJECTIVE_MAX_SHARE, Acronym: "MLL", Summary: "the least share in use on the busiest link once the answer is lit"},
	}
	for _, info := range list {
		info.Name = objectives[info.Objective].String()
	}
	return &rwav1.ListObjectivesResponse{Objectives: list}
}

func (*service) ListAlgorithms(context.Context, *rwav1.ListAlgorithmsRequest) (*rwav1.ListAlgorithmsResponse, error) {
	return Algorithms(), nil
}

func (*service) ListObjectives(context.Context, *rwav1.ListObjectivesRequest) (*rwav1.ListObjectivesResponse, error) {
	return Objectives(), nil
}
