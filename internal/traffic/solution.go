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
	// Flexible gives its CSV the column "slices".
	Flexible bool `json:"-"`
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
	Signal
	Hops []Hop `json:"hops"`
	Line int   `json:"-"` // in the CSV file that it was read from
}

// A Hop is one link of a lightpath, in the JSON of every command. On a flexible grid
// Channel is the first slice of a slot, Slices its width and THz its centre.
type Hop struct {
	Link           string  `json:"link"`
	From           string  `json:"from"`
	To             string  `json:"to"`
	Channel        *uint32 `json:"channel,omitzero"`
	Slices         uint32  `json:"slices,omitzero"`
	THz            float64 `json:"thz,omitzero"`
	ReverseChannel *uint32 `json:"reverse_channel,omitzero"`
	ReverseTHz     float64 `json:"reverse_thz,omitzero"`
}

// HopOf converts a hop of the API.
func HopOf(m *rwav1.Hop) Hop {
	hop := Hop{Link: m.GetLink(), From: m.GetFromNode(), To: m.GetToNode()}
	if c := m.GetChannel(); c != nil {
		hop.Channel, hop.Slices, hop.THz = c.Index, c.GetSlices(), c.GetThz()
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
		Channel: channelMessage(h.Channel, h.Slices, h.THz), ReverseChannel: channelMessage(h.ReverseChannel, h.Slices, h.ReverseTHz),
	}
}

func channelMessage(index *uint32, slices uint32, thz float64) *rwav1.Channel {
	if index == nil && thz == 0 {
		return nil
	}
	return &rwav1.Channel{Index: index, Slices: slices, Thz: thz}
}

// A Signal says how a lightpath is sent, in the JSON of every command. It is empty on
// a fixed grid without transceivers.
type Signal struct {
	GHz             float64   `json:"ghz,omitzero"` // the width of its slot
	Transceiver     string    `json:"transceiver,omitzero"`
	TransceiverMode string    `json:"transceiver_mode,omitzero"`
	Carriers        uint32    `json:"carriers,omitzero"`
	Segments        []Segment `json:"segments,omitzero"`
}

// A Segment is a stretch of a route that the signal crosses as light.
type Segment struct {
	From string   `json:"from"`
	To   string   `json:"to"`
	KM   *float64 `json:"km,omitzero"`
}

// SignalOf converts that part of a path of the API.
func SignalOf(m *rwav1.Path) Signal {
	signal := Signal{GHz: m.GetGhz(), Transceiver: m.GetTransceiver(), TransceiverMode: m.GetTransceiverMode(), Carriers: m.GetCarriers()}
	for _, segment := range m.GetSegments() {
		signal.Segments = append(signal.Segments, Segment{From: segment.GetFromNode(), To: segment.GetToNode(), KM: segment.Km})
	}
	return signal
}
