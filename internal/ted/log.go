package ted

import (
	"strconv"

	"github.com/sirupsen/logrus"
)

// logChanges writes a line for each event of a commit, given the revision after each change.
func (db *DB) logChanges(changes []change, revisions []uint64) {
	if db.log == nil {
		return
	}
	for i := range changes {
		e := changes[i].event()
		if e.Kind == 0 {
			continue
		}
		fields := logrus.Fields{"by": changes[i].actor, "event": revisions[i]}
		if e.Lightpath != nil {
			describeLightpath(fields, e.Lightpath)
		} else if e.Element != (Element{}) {
			fields["element"] = e.Element.String()
		}
		db.log.WithFields(fields).Info(e.Kind.String())
	}
}

// logReload says why the model was loaded again. If the store has gone back in
// time, it also lists the lightpaths from before that it lacks: they may be lit.
func (db *DB) logReload(before map[string]*entry, rewound bool) {
	if db.log == nil {
		return
	}
	var lost []*Lightpath
	for key, e := range before {
		now := db.model.entries[key]
		if l := e.lightpath(); l != nil && (now == nil || !sameJSON(l, now.lightpath())) {
			lost = append(lost, l)
		}
	}
	summary := db.log.WithField("lightpaths_gone_or_changed", len(lost))
	if !rewound {
		summary.Warn("the store cannot give the changes that were missed, so everything was loaded again")
		return
	}
	summary.Error("the store has gone back in time and lost changes; channels that are lit may count as free")
	sortByID(lost)
	for _, l := range lost {
		fields := logrus.Fields{}
		describeLightpath(fields, l)
		db.log.WithFields(fields).Warn("lightpath lost")
	}
}

func describeLightpath(fields logrus.Fields, l *Lightpath) {
	fields["id"] = l.ID
	if len(l.Route) > 0 {
		fields["from"], fields["to"], fields["route"] = l.Route[0].From, l.Route[len(l.Route)-1].To, routeForLog(l.Route)
	}
	if l.Backup != nil {
		fields["backup"] = routeForLog(l.Backup.Route)
	}
	if l.Next != nil {
		fields["next"] = routeForLog(l.Next.Route)
	}
}

// routeForLog gives each link with its frequency in THz, and that of the way back
// after a slash, as in "A-B@191.35/191.4 B-C@191.35/191.4". The width of a slot follows, as in "A-B@191.35(50GHz)".
func routeForLog(route Route) string {
	text := make([]byte, 0, 32*len(route))
	for i, hop := range route {
		if i > 0 {
			text = append(text, ' ')
		}
		text = append(text, hop.Link...)
		if hop.MHz != 0 {
			text = strconv.AppendFloat(append(text, '@'), float64(hop.MHz)/1e6, 'f', -1, 64)
		}
		if hop.ReverseMHz != 0 {
			text = strconv.AppendFloat(append(text, '/'), float64(hop.ReverseMHz)/1e6, 'f', -1, 64)
		}
		if hop.WidthMHz != 0 {
			text = append(strconv.AppendFloat(append(text, '('), float64(hop.WidthMHz)/1e3, 'f', -1, 64), "GHz)"...)
		}
	}
	return string(text)
}
