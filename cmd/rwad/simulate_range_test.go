package main

import "testing"

func TestRangeOfOneValueIsPointedOut(t *testing.T) {
	const simulate = "simulate --arrivals 100 --replications 2 "
	says(t, simulate+"--load 10:10:100", 0, "FIRST:LAST:STEP", "did you mean 10:100:10?")
	says(t, simulate+"--load 10 --slices 320 --ghz 25:25:100", 0, "gives only the size 25")
}
