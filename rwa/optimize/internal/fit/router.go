package fit

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A router finds cheapest routes by Dijkstra's algorithm.
type router struct {
	links    []Link
	out      [][]int32 // by node: the links that have a free channel
	distance []float64
	via      []int32 // the link into each node
	heap     []entry
	route    []int32
}

type entry struct {
	distance float64
	node     int32
}

func newRouter(p *Problem) router {
	r := router{links: p.Links, out: make([][]int32, p.Nodes), distance: make([]float64, p.Nodes), via: make([]int32, p.Nodes)}
	for id, link := range p.Links {
		if !link.Free.Empty() {
			r.out[link.From] = append(r.out[link.From], int32(id))
		}
	}
	return r
}

// cheapest returns a demand's route at some prices, with noise, or nil. The next call reuses its memory.
func (r *router) cheapest(d *Demand, prices []float64, random *rand.Rand) []int32 {
	for node := range r.distance {
		r.distance[node] = math.Inf(1)
	}
	r.distance[d.From], r.heap = 0, append(r.heap[:0], entry{node: d.From})
	for len(r.heap) > 0 && r.heap[0].node != d.To {
		at := r.pop()
		if at.distance > r.distance[at.node] {
			continue
		}
		for _, id := range r.out[at.node] {
			link, price := &r.links[id], prices[id]
			if r.distance[link.To] <= at.distance || d.TwoWay && link.Reverse < 0 {
				continue
			}
			if d.TwoWay {
				price += prices[link.Reverse]
			}
			if distance := at.distance + price*(1+noise*random.Float64()); distance < r.distance[link.To] {
				r.distance[link.To], r.via[link.To] = distance, id
				r.push(entry{distance: distance, node: link.To})
			}
		}
	}
	if len(r.heap) == 0 {
		return nil
	}
	r.route = r.route[:0]
	for node := d.To; node != d.From; node = r.links[r.via[node]].From {
		r.route = append(r.route, r.via[node])
	}
	slices.Reverse(r.route)
	return r.route
}

func (r *router) push(e entry) {
	r.heap = append(r.heap, e)
	i := len(r.heap) - 1
	for ; i > 0 && r.heap[(i-1)/2].distance > e.distance; i = (i - 1) / 2 {
		r.heap[i] = r.heap[(i-1)/2]
	}
	r.heap[i] = e
}

func (r *router) pop() entry {
	heap, n := r.heap, len(r.heap)-1
	top, last, i := heap[0], heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if heap[child+1].distance < heap[child].distance {
			child++
		}
		if heap[child].distance >= last.distance {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], r.heap = last, heap[:n]
	return top
}
