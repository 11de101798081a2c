package rwa

import "context"

type routeList struct{}
type distanceTable struct{}

const maxDistanceBytes = 1

func newRouteCache(*network) *cache[routeList] { return nil }

// A Searcher computes lightpaths, and keeps its working memory between them. The
// zero Searcher is ready and serves any state, on one goroutine at a time.
type Searcher struct{}

// Compute answers a request and reserves nothing. Blocked is an answer; the
// error is a *RequestError, or the context's. It reuses the memory of result.
func (s *Searcher) Compute(ctx context.Context, state *State, req *Request, result *Result) error {
	return nil
}

// Explain says why a request is blocked, naming the links or the constraint at fault.
func (s *Searcher) Explain(ctx context.Context, state *State, req *Request) (string, error) {
	return "", nil
}

// Compute is Searcher.Compute with a pooled Searcher.
func Compute(ctx context.Context, state *State, req Request) (Result, error) { return Result{}, nil }

// Check says why result is not a valid answer to req, or returns nil.
func Check(state *State, req *Request, result *Result) error { return nil }
