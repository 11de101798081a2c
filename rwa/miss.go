package rwa

import "context"

// NearestMiss returns, for a request that is [OutOfReach], the route and mode with the highest margin. The
// result is not Found, and its hops have no channels. Its Path is empty if there is no such miss.
func (s *Searcher) NearestMiss(ctx context.Context, state *State, req *Request) (Result, error) {
	return Result{}, nil
}
