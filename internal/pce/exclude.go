package pce

import (
	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// maxPrefixes bounds a request's exclusions by prefix and ranges of links, each of which takes a pass over the network.
const maxPrefixes = 256

func (q *query) readXRO(o *pcep.XRO) (code pcep.ErrorCode) {
	if !q.first(kindXRO) {
		q.ignore(o) // as RFC 5521 §2.1.2 demands
		return 0
	}
	q.failed = o.Failed
	q.request.Exclude, code = q.readExclusions(nil, o.Subobjects, false)
	return code
}

// readExclusions appends to list.
// Labels cannot be excluded in an EXRS, as a channel rule holds for the whole route.
func (q *query) readExclusions(list []rwa.Exclusion, subobjects []pcep.Subobject, inEXRS bool) ([]rwa.Exclusion, pcep.ErrorCode) {
	for i := 0; i < len(subobjects); i++ {
		s := &subobjects[i]
		if ero.NamesPlace(s) && i+1 < len(subobjects) && subobjects[i+1].Type == pcep.SubobjectLabelFilter {
			if inEXRS {
				continue // the link stays open; its labels come next
			}
			labels := ero.LeadingFilters(subobjects[i+1:])
			if code := q.excludeLabels(s, labels); code != 0 {
				return nil, code
			}
			i += len(labels)
			continue
		}
		longer, understood := ero.Excluded(list, q.topology, s)
		switch {
		case s.Type == pcep.SubobjectLabelFilter && !inEXRS:
			return nil, pcep.CodeMalformedObject // it follows no link
		case !understood && !s.Loose && inEXRS:
			return nil, pcep.NewErrorCode(11, uint8(s.Type)) // RFC 5521 §2.2.2
		case !understood && !s.Loose:
			return nil, pcep.CodeUnsupportedParameter
		case understood && ero.IsPrefix(s) && !ero.NamesPlace(s):
			q.prefixes++
		}
		q.excluded += len(longer) - len(list)
		if q.excluded > rwa.MaxListed || q.prefixes > maxPrefixes {
			return nil, pcep.CodeRWAMemory
		}
		list = longer
	}
	return list, 0
}
