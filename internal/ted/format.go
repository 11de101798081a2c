package ted

import "github.com/rwad/rwad/internal/store"

// format returns the earliest format in which no release would misread the record.
//
// A release ignores the fields of a stored record that it does not know. So each
// new field, and each new meaning of an old one, needs a case here. A store takes
// the format with the commit that writes the record, and an export that of its
// latest record. Whoever uses nothing new stays at format 1, and can go back.
func (r *record) format() store.Format {
	if r.Lightpath != nil && r.Lightpath.Pinned {
		return 2
	}
	return 1
}

// exportFormat is the same for a record in an export, where format 1 has no topology.
func (r *record) exportFormat() store.Format {
	if r.Topology != nil {
		return max(r.format(), 2)
	}
	return r.format()
}
