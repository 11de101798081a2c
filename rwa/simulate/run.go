package simulate

import (
	"context"
	"errors"
	"iter"

	"github.com/rwad/rwad/topology"
)

// Run carries out a study. If the context ends first, it returns the finished
// replications as a partial report, and no error.
func Run(ctx context.Context, s *Study, o Options) (*Report, error) {
	return nil, errors.ErrUnsupported
}

// RunShard carries out part index, from 1, of a study that is split in parts.
// If the context ends first, it returns what is finished and the context's error.
func RunShard(ctx context.Context, s *Study, index, of int, o Options) (*Shard, error) {
	return nil, errors.ErrUnsupported
}

// Merge gives the report that [Run] would, from all shards in any order.
func Merge(shards []*Shard) (*Report, error) { return nil, errors.ErrUnsupported }

// LoadAt finds, for each curve of a study without Loads, the load at a target
// blocking. If the context ends first, it returns those found and the context's error.
func LoadAt(ctx context.Context, s *Study, target float64, o Options) ([]Capacity, error) {
	return nil, errors.ErrUnsupported
}

// Record returns the arrivals of one replication, from 0, at one load, warm-up first.
func Record(s *Study, load float64, replication int) (iter.Seq[Arrival], error) {
	return nil, errors.ErrUnsupported
}

// Network returns the topology that a point of the study runs on.
func (s *Study) Network(p Point) (*topology.Topology, error) { return nil, errors.ErrUnsupported }
