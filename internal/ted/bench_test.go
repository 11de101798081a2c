package ted

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/topology/topofile"
)

// A plant is a grid of 1,000 nodes and 192 channels, on bbolt.
type plant struct {
	*DB
	b   *testing.B
	dir string
}

func newPlant(b *testing.B, lightpaths int) *plant {
	p := &plant{b: b, dir: b.TempDir()}
	p.start()
	b.Cleanup(func() { p.Close() })
	p.each(1024, lightpaths, func() { p.reserve() })
	return p
}

func (p *plant) start() {
	t := must(testbeds.Open("grid:25x40", topofile.Options{Channels: 192})).Topology
	p.DB = must(Open(p.b.Context(), t, Options{Store: must(store.OpenBolt(p.dir))}))
}

// nearby is a request of one to five hops.
func nearby() *rwa.Request {
	row, column := rand.IntN(23), rand.IntN(37)
	from, to := row*40+column, (row+rand.IntN(3))*40+column+1+rand.IntN(3)
	if rand.IntN(2) == 0 {
		from, to = to, from
	}
	return &rwa.Request{From: topology.NodeID(from), To: topology.NodeID(to)}
}

func (p *plant) reserve() *Lightpath {
	for {
		if l := must(p.Reserve(p.b.Context(), p.Snapshot().Topology(), Reservation{Request: make([]byte, 24)}, nearby())).Lightpath; l != nil {
			return l
		}
	}
}

func (p *plant) each(callers, total int, act func()) {
	var done atomic.Int64
	var group sync.WaitGroup
	for range callers {
		group.Go(func() {
			for done.Add(1) <= int64(total) {
				act()
			}
		})
	}
	group.Wait()
}

// BenchmarkReserve times rounds of 1,000 reservations by 64 callers, and removes
// them again off the clock. The baseline commits a record of that size by itself.
func BenchmarkReserve(b *testing.B) {
	const round = 1000
	for _, lightpaths := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(lightpaths), func(b *testing.B) {
			alone, start := must(store.OpenBolt(b.TempDir())), time.Now()
			defer alone.Close()
			for i := range store.Revision(round) {
				must(0, alone.Commit(b.Context(), i, []store.Change{{Key: fmt.Sprintf("%08d", i), Value: make([]byte, 400)}}))
			}
			baseline, p, made := time.Since(start), newPlant(b, lightpaths), make(chan string, round)
			p.each(64, 10*round, func() { must(rwa.Compute(b.Context(), p.Snapshot(), *nearby())) }) // builds the distance tables
			for b.Loop() {
				p.each(64, round, func() { made <- p.reserve().ID })
				b.StopTimer()
				p.each(round, round, func() { must(p.Remove(b.Context(), <-made)) })
				b.StartTimer()
			}
			b.ReportMetric(float64(b.N*round)/b.Elapsed().Seconds(), "reservations/s")
			b.ReportMetric(baseline.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "x-one-commit-each")
		})
	}
}

// BenchmarkRestart reports the memory in use by Go's runtime at the end of a start with 100,000 lightpaths.
func BenchmarkRestart(b *testing.B) {
	p := newPlant(b, 100_000)
	var memory runtime.MemStats
	for b.Loop() {
		b.StopTimer()
		p.Close()
		p.DB = nil
		runtime.GC()
		b.StartTimer()
		p.start()
		runtime.ReadMemStats(&memory)
	}
	b.ReportMetric(float64(memory.HeapInuse+memory.StackInuse)/1e6, "MB")
}

// BenchmarkComputeBesideReservations times searches while 64 callers reserve and remove.
func BenchmarkComputeBesideReservations(b *testing.B) {
	for _, callers := range []int{0, 64} {
		b.Run(fmt.Sprint(callers), func(b *testing.B) {
			p := newPlant(b, 1000)
			var stop atomic.Bool
			var group sync.WaitGroup
			for range callers {
				group.Go(func() {
					for !stop.Load() {
						must(p.Remove(b.Context(), p.reserve().ID))
					}
				})
			}
			var searcher rwa.Searcher
			var result rwa.Result
			for b.Loop() {
				must(0, searcher.Compute(b.Context(), p.Snapshot(), nearby(), &result))
			}
			stop.Store(true)
			group.Wait()
		})
	}
}
