package simulate

import (
	"fmt"
	"testing"

	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

func reportRate(b *testing.B, arrivalsPerLoop int64) {
	b.ReportMetric(float64(b.N)*float64(arrivalsPerLoop)/b.Elapsed().Seconds(), "arrivals/s")
}

// BenchmarkArrivals offers 400 Erlang of bidirectional requests to NSFNET with 80 channels.
func BenchmarkArrivals(b *testing.B) {
	for _, algorithm := range rwa.Algorithms() {
		b.Run(algorithm.Name, func(b *testing.B) {
			timeArrivals(b, busyStudy(algorithm))
		})
	}
}

// BenchmarkDeepRMSA offers 172 Erlang of 25 to 100 Gb/s to that benchmark's NSFNET, with its
// own 5 routes by km and with 50 by hops.
func BenchmarkDeepRMSA(b *testing.B) {
	for _, algorithm := range named("first-fit", "capacity-loss", "layered") {
		s := deepRMSA("nsfnet", 172, algorithm)
		if algorithm.Search == rwa.Layered {
			b.Run(algorithm.Name, func(b *testing.B) { timeArrivals(b, s) })
			continue
		}
		b.Run(algorithm.Name+"/k=5", func(b *testing.B) { timeArrivals(b, s) })
		s.K, s.Metric = []int{50}, rwa.MetricHops
		b.Run(algorithm.Name+"/k=50", func(b *testing.B) { timeArrivals(b, s) })
	}
}

func timeArrivals(b *testing.B, s *Study) {
	w := warmWorker(b.Context(), s)
	b.ReportAllocs()
	for b.Loop() {
		must(0, w.offer(b.Context(), 1024))
	}
	reportRate(b, 1024)
}

// BenchmarkEvents leaves out the network, to time the traffic and the departures alone.
func BenchmarkEvents(b *testing.B) {
	w := warmWorker(b.Context(), busyStudy(rwa.Algorithms()[0]))
	var path rwa.Path
	for b.Loop() {
		for _, a := range w.source.next(128) {
			w.calendar.removeDue(a.Time, func(*slot) {})
			w.count(&a, w.plan.hops.between(a.From, a.To), rwa.NotBlocked)
			path = w.calendar.add(path, a.Time, a.Time+a.Holding)
		}
	}
	reportRate(b, 128)
}

func BenchmarkWorkers(b *testing.B) {
	s := busyStudy(named("first-fit")[0])
	s.Arrivals, s.Replications = 500_000, 4
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint(workers), func(b *testing.B) {
			for b.Loop() {
				must(Run(b.Context(), s, Options{Workers: workers}))
			}
			reportRate(b, 4*(s.Arrivals+s.warmupAt(400)))
		})
	}
}

func BenchmarkProtected(b *testing.B) {
	s := busyStudy(rwa.Algorithms()[0])
	s.Protection, s.Loads, s.Arrivals, s.Replications = optimize.LinkDiverse, []float64{200}, 1000, 1
	for b.Loop() {
		must(Run(b.Context(), s, Options{}))
	}
	reportRate(b, s.Arrivals+s.warmupAt(200))
}
