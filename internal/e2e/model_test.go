package e2e

import (
	"testing"

	"github.com/anishathalye/porcupine"
)

// The model is of the line network, on which each demand has one route.
const (
	modelIDs      = 5
	modelChannels = 2
)

// A span is a demand, as the set of links that it crosses.
type span uint8

const (
	spanAB span = 1 << iota
	spanBC
	spanAC = spanAB | spanBC
)

// A booking is a lightpath. The zero value is none.
type booking struct {
	span    span
	channel uint32
}

// bookings are the model's state: the lightpath of each id.
type bookings [modelIDs]booking

type verb string

const (
	add    verb = "add"
	remove verb = "remove"
	get    verb = "get"
)

type request struct {
	verb verb
	id   int
	span span // for add
}

type verdict string

const (
	done     verdict = "done"
	repeated verdict = "repeated"
	blocked  verdict = "blocked"
	idInUse  verdict = "id in use"
	notFound verdict = "not found"
	unknown  verdict = "unknown"
)

type reply struct {
	verdict verdict
	booking booking
}

var model = (&porcupine.NondeterministicModel{
	Init: func() []any { return []any{bookings{}} },
	Step: func(state, input, output any) []any {
		var next []any
		got := output.(reply)
		if got.verdict == unknown {
			next = append(next, state)
		}
		for allowed, after := range state.(bookings).replies(input.(request)) {
			if got == allowed || got.verdict == unknown {
				next = append(next, after)
			}
		}
		return next
	},
	Equal: func(a, b any) bool { return a == b },
}).ToModel()

// replies returns each right reply to a request, and the state after it. Any free
// channel is right, since a lower one may come free while an add is under way.
func (s bookings) replies(r request) map[reply]bookings {
	switch held := s[r.id]; {
	case r.verb != add && held == booking{}:
		return map[reply]bookings{{verdict: notFound}: s}
	case r.verb == get:
		return map[reply]bookings{{done, held}: s}
	case r.verb == remove:
		s[r.id] = booking{}
		return map[reply]bookings{{done, held}: s}
	case held.span == r.span:
		return map[reply]bookings{{repeated, held}: s}
	case held != booking{}:
		return map[reply]bookings{{verdict: idInUse}: s}
	}
	replies := map[reply]bookings{}
	for channel := range uint32(modelChannels) {
		if after := s; s.free(r.span, channel) {
			after[r.id] = booking{r.span, channel}
			replies[reply{done, after[r.id]}] = after
		}
	}
	if len(replies) == 0 {
		replies[reply{verdict: blocked}] = s
	}
	return replies
}

func (s bookings) free(span span, channel uint32) bool {
	for _, b := range s {
		if b.span&span != 0 && b.channel == channel {
			return false
		}
	}
	return true
}

func TestModelCatchesFaults(t *testing.T) {
	first := porcupine.Operation{Input: request{add, 0, spanAC}, Output: reply{done, booking{spanAC, 0}}, Call: 0, Return: 1}
	for name, test := range map[string]struct {
		request request
		reply   reply
		right   bool
	}{
		"the other channel": {request{add, 1, spanBC}, reply{done, booking{spanBC, 1}}, true},
		"booked twice":      {request{add, 1, spanBC}, reply{done, booking{spanBC, 0}}, false},
		"wrongly blocked":   {request{add, 1, spanBC}, reply{verdict: blocked}, false},
		"added again":       {request{add, 0, spanAC}, reply{done, booking{spanAC, 1}}, false},
		"lost":              {request{verb: get}, reply{verdict: notFound}, false},
		"moved":             {request{verb: get}, reply{done, booking{spanAC, 1}}, false},
	} {
		second := porcupine.Operation{Input: test.request, Output: test.reply, Call: 2, Return: 3}
		if got := porcupine.CheckOperations(model, []porcupine.Operation{first, second}); got != test.right {
			t.Errorf("%s: linearizable is %v", name, got)
		}
	}
}
