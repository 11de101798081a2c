package rwa

func countSoft(exclusions []Exclusion) int {
	n := 0
	for _, x := range exclusions {
		if x.Soft {
			n++
		}
	}
	return n
}

// inForce reports whether an exclusion applies now. A soft one takes its flag
// from the front of avoiding.
func inForce(x Exclusion, avoiding *[]bool) bool {
	if !x.Soft {
		return true
	}
	on := (*avoiding)[0]
	*avoiding = (*avoiding)[1:]
	return on
}

func (q *query) listSoftExclusions() {
	n := countSoft(q.req.Exclude)
	for i := range q.req.Include {
		n += countSoft(q.req.Include[i].Exclude)
	}
	q.avoiding = zeroed(q.avoiding, n)
}

func (q *query) avoidAll(on bool) {
	if len(q.avoiding) > 0 {
		for i := range q.avoiding {
			q.avoiding[i] = on
		}
		q.ban()
	}
}

// bestAvoiding meets all soft exclusions if it can. Otherwise it takes them in
// order, and keeps each one that still leaves a path.
func (s *Searcher) bestAvoiding() bool {
	q := &s.query
	q.avoidAll(true)
	if s.best() {
		return true
	}
	q.avoidAll(false)
	if !s.best() {
		return false
	}
	for i := 0; i < len(q.avoiding) && q.spend(len(q.avoiding)+len(q.req.Exclude)+len(q.net.arcs)); i++ {
		q.avoiding[i] = true
		q.ban()
		q.avoiding[i] = s.best()
	}
	s.result.Unavoided = true
	return true
}
