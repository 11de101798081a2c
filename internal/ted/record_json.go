package ted

import (
	"encoding/base64"
	"encoding/json"
	"strconv"
	"time"
)

// Encoding by reflection would take a fifth of the writer's time. So this file writes the commonest
// record, a lightpath with one route, to the very bytes that encoding/json gives, and leaves the rest
// to that. TestRecordsAreStoredAsByPackageJSON fails for a field that is neither written nor ruled out here.

// marshal returns the record's stored form.
func (r *record) marshal() ([]byte, error) {
	if l := r.Lightpath; l != nil && r.valid() && l.isOrdinary() {
		b := append(make([]byte, 0, 256+96*len(l.Route)), `{"lightpath":`...)
		return append(l.appendJSON(b), '}'), nil
	}
	return json.Marshal(r)
}

// isOrdinary reports whether appendJSON can say all of a lightpath.
func (l *Lightpath) isOrdinary() bool {
	return l.Route != nil && len(l.Labels) == 0 && l.Backup == nil && l.Next == nil && !l.NextIsBackup && len(l.DiverseFrom) == 0 &&
		l.Protection == Protection{} && l.GivenGroups.From == nil && l.GivenGroups.To == nil &&
		isOrdinaryNumber(l.Cost) && isOrdinaryNumber(l.Signal.CarrierGHz) && isOrdinaryTime(l.Created) && isOrdinaryTime(l.HeldUntil)
}

// isOrdinaryNumber reports whether JSON has a number, and writes it without an exponent.
func isOrdinaryNumber(x float64) bool { return x == 0 || x >= 1e-6 && x < 1e21 }

func isOrdinaryTime(t time.Time) bool {
	return t.IsZero() || t.Location() == time.UTC && t.Year() >= 0 && t.Year() <= 9999
}

func (l *Lightpath) appendJSON(b []byte) []byte {
	b = appendString(append(b, `{"id":`...), l.ID)
	b = append(b, `,"route":[`...)
	for i := range l.Route {
		if i > 0 {
			b = append(b, ',')
		}
		b = l.Route[i].appendJSON(b)
	}
	b = append(b, ']')
	b = floatField(b, `,"cost":`, l.Cost)
	b = boolField(b, `,"unavoided":`, l.Unavoided)
	if s := l.Signal; s != (Signal{}) {
		b = appendString(append(b, `,"signal":{"transceiver":`...), s.Transceiver)
		b = appendString(append(b, `,"mode":`...), s.Mode)
		b = strconv.AppendInt(append(b, `,"carriers":`...), int64(s.Carriers), 10)
		b = append(floatField(b, `,"carrier_ghz":`, s.CarrierGHz), '}')
	}
	b = boolField(b, `,"pinned":`, l.Pinned)
	b = stringField(b, `,"set":`, l.Set)
	b = boolField(b, `,"grouped":`, l.Grouped)
	b = bytesField(b, `,"request":`, l.Request)
	b = intField(b, `,"hold_ns":`, int64(l.Hold))
	b = bytesField(b, `,"amended":`, l.Amended)
	b = intField(b, `,"slice_mhz":`, l.SliceMHz)
	b = stringField(b, `,"owner":`, l.Owner)
	b = timeField(b, `,"created":`, l.Created)
	b = timeField(b, `,"held_until":`, l.HeldUntil)
	return append(b, '}')
}

func (h *Hop) appendJSON(b []byte) []byte {
	b = appendString(append(b, `{"link":`...), h.Link)
	b = appendString(append(b, `,"from":`...), h.From)
	b = appendString(append(b, `,"to":`...), h.To)
	b = intField(b, `,"mhz":`, h.MHz)
	b = intField(b, `,"reverse_mhz":`, h.ReverseMHz)
	b = intField(b, `,"width_mhz":`, h.WidthMHz)
	b = intField(b, `,"reverse_width_mhz":`, h.ReverseWidthMHz)
	b = boolField(b, `,"regenerated":`, h.Regenerated)
	b = stringField(b, `,"from_group":`, h.FromGroup)
	b = stringField(b, `,"to_group":`, h.ToGroup)
	return append(b, '}')
}

// appendString leaves to encoding/json any text that it might escape.
func appendString(b []byte, s string) []byte {
	for _, c := range []byte(s) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			quoted, _ := json.Marshal(s) // every string has a form
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), s...), '"')
}

// Each of these appends a key and its value, unless the value is empty.

func stringField(b []byte, key, value string) []byte {
	if value == "" {
		return b
	}
	return appendString(append(b, key...), value)
}

func intField(b []byte, key string, value int64) []byte {
	if value == 0 {
		return b
	}
	return strconv.AppendInt(append(b, key...), value, 10)
}

func floatField(b []byte, key string, value float64) []byte {
	if value == 0 {
		return b
	}
	return strconv.AppendFloat(append(b, key...), value, 'f', -1, 64)
}

func boolField(b []byte, key string, value bool) []byte {
	if !value {
		return b
	}
	return append(append(b, key...), "true"...)
}

func bytesField(b []byte, key string, value []byte) []byte {
	if len(value) == 0 {
		return b
	}
	return append(base64.StdEncoding.AppendEncode(append(append(b, key...), '"'), value), '"')
}

func timeField(b []byte, key string, value time.Time) []byte {
	if value.IsZero() {
		return b
	}
	return append(value.AppendFormat(append(append(b, key...), '"'), time.RFC3339Nano), '"')
}
