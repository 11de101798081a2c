package traffic

import (
	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

// A Solution is what "rwad optimize" prints and "rwad verify" reads. Its JSON form is a promise.
type Solution struct {
	Found      bool        `json:"found"`
	Reason     string      `json:"reason,omitzero"`
	Detail     string      `json:"detail,omitzero"`
	ShortLinks []ShortLink `json:"short_links,omitzero"`
	Objective  string      `json:"objective,omitzero"`
	Value      *float64    `json:"value,omitzero"`
	LowerBound *float64    `json:"lower_bound,omitzero"`
	UpperBound *float64    `json:"upper_bound,omitzero"`
	Optimal    bool        `json:"optimal"`
	Wanted     int         `json:"wanted"`
	Placed     int         `json:"placed"`
	Lightpaths []Lightpath `json:"lightpaths,omitzero"`
}

// A ShortLink is one direction of a link that cannot carry what must cross it.
type ShortLink struct {
	Link string `json:"link"`
	From string `json:"from"`
}

// A Lightpath that is not placed has no hops.
type Lightpath struct {
	ID     string   `json:"id,omitzero"`
	Role   string   `json:"role,omitzero"`
	From   string   `json:"from"`
	To     string   `json:"to"`
	Reason string   `json:"reason,omitzero"`
	Cost   *float64 `json:"cost,omitzero"`
	Metric string   `json:"metric,omitzero"`
	Hops   []Hop    `json:"hops"`
	Line   int      `json:"-"` // in the CSV file that it was read from
}

// A Hop is one link of a lightpath, in the JSON of every command.
type Hop struct {
	Link           string  `json:"link"`
	From           string  `json:"from"`
	To             string  `json:"to"`
	Channel        *uint32 `json:"channel,omitzero"`
	THz            float64 `json:"thz,omitzero"`
	ReverseChannel *uint32 `json:"reverse_channel,omitzero"`
	ReverseTHz     float64 `json:"reverse_thz,omitzero"`
}

// HopOf converts a hop of the API.
func HopOf(m *rwav1.Hop) Hop {
	hop := Hop{Link: m.GetLink(), From: m.GetFromNode(), To: m.GetToNode()}
	if c := m.GetChannel(); c != nil {
		hop.Channel, hop.THz = c.Index, c.GetThz()
	}
	if c := m.GetReverseChannel(); c != nil {
		hop.ReverseChannel, hop.ReverseTHz = c.Index, c.GetThz()
	}
	return hop
}

// Message is the inverse of [HopOf].
func (h Hop) Message() *rwav1.Hop {
	return &rwav1.Hop{
		Link: h.Link, FromNode: h.From, ToNode: h.To,
		Channel: channelMessage(h.Channel, h.THz), ReverseChannel: channelMessage(h.ReverseChannel, h.ReverseTHz),
	}
}

func channelMessage(index *uint32, thz float64) *rwav1.Channel {
	if index == nil && thz == 0 {
		return nil
	}
	return &rwav1.Channel{Index: index, Thz: thz}
}
