// Package simulate measures how often a network blocks requests. It offers
// random or recorded traffic to the searches of package rwa, the same that serve
// live requests. A blocked request is lost, and is not tried again.
//
// [Run] carries out a [Study], and [LoadAt] finds the load at a target blocking.
// [RunShard] and [Merge] spread a study over machines. Structs gain fields as
// those of package rwa do, so name the fields in literals.
//
// # Method
//
// Each replication starts on the topology's own occupancy and has its own
// warm-up. Its arrivals depend only on the seed, the load and its number, so every
// algorithm meets the same ones, and the result does not depend on the workers,
// the shards or the other points. Processors of different architectures may round
// differently, so run all shards on one kind.
//
// Sizes are drawn from a random stream of their own. So they say nothing of a
// request's ends, and studies that differ only in sizes meet the same arrivals too.
//
// Heavy-tailed holding times would take very long to settle from an empty network.
// So the first two thirds of a warm-up use exponential ones, and each lightpath
// that outlasts that stretch gets the remaining life that it would have in the
// steady state of the chosen distribution.
//
// Intervals are Student's t over replications, because successive blocks are
// correlated. That interval is too narrow when few blocks or none were seen, so it
// always reaches at least 3b/n above the estimate, for n arrivals. This is the rule
// of three for blocks that come in bursts of b, taken as twice the square root of
// the channel count: more than on a single link with Poisson traffic. For bandwidth,
// the unseen blocks are taken to be of the largest size.
//
// # Size
//
// Memory does not grow with the arrivals. A worker holds about 300 bytes for each
// lit lightpath, whatever the load, and a study holds two bytes for each pair of
// nodes (200 MB at [MaxNodes]) beside its outcomes (see [MaxCounters]). The default
// warm-up takes time in proportion to the load. Only protected requests allocate,
// and they are far slower than others.
package simulate
