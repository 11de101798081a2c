package main

import (
	"testing"

	"github.com/rwad/rwad/internal/traffic"
)

func TestOnlyAWholeSolutionShowsItsBound(t *testing.T) {
	for placed, want := range map[int]string{
		9: "wavelengths = 4; less than 1 is impossible",
		5: "wavelengths = 4, which is not proved to be the best",
	} {
		s := traffic.Solution{Objective: "wavelengths", Value: new(4.0), LowerBound: new(1.0), Wanted: 9, Placed: placed}
		if got := quality(&s); got != want {
			t.Errorf("%d placed: got %q, want %q", placed, got, want)
		}
	}
}
