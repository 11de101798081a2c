package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rwad/rwad/rwa/simulate"
)

const maxEstimates = 10_000

// An Estimate is the fixed point for a load on a network, whatever the algorithm.
type Estimate struct {
	Point    simulate.Point `json:"point"`
	Blocking float64        `json:"blocking"`
	Missing  string         `json:"missing,omitempty"` // why there is none
}

// estimates fails if they are asked for and no point has a model.
func (plan *Plan) estimates(ctx context.Context) ([]Estimate, error) {
	p := &plan.Parameters
	if !p.Estimate {
		return nil, nil
	}
	counts, _ := p.channels()
	if n := len(counts) * len(p.Converters) * len(p.Loads); n > maxEstimates {
		return nil, fmt.Errorf("the study needs %d estimates, and the limit is %d", n, maxEstimates)
	}
	var all []Estimate
	for _, channels := range counts {
		for _, conversion := range p.Converters {
			for _, load := range p.Loads {
				point := simulate.Point{Channels: channels, Conversion: conversion, Load: load}
				blocking, err := simulate.FixedPoint(ctx, &plan.study, point)
				e := Estimate{Point: point, Blocking: blocking}
				if errors.Is(err, simulate.ErrNoModel) {
					e.Missing = err.Error()
				} else if err != nil {
					return nil, err
				}
				all = append(all, e)
			}
		}
	}
	if !slices.ContainsFunc(all, func(e Estimate) bool { return e.Missing == "" }) {
		return nil, errors.New(all[0].Missing)
	}
	return all, nil
}

func (a *Answer) addEstimates(estimates []Estimate) {
	known := map[simulate.Point]*float64{}
	for _, e := range estimates {
		if e.Missing == "" {
			known[e.Point] = &e.Blocking
		} else if !slices.Contains(a.Warnings, e.Missing) {
			a.Warnings = append(a.Warnings, e.Missing)
		}
	}
	for i, r := range a.Results {
		a.Results[i].Estimate = known[simulate.Point{Channels: r.Channels, Conversion: r.Conversion, Load: r.Load}]
	}
}
