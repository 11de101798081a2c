package traffic

import (
	"math"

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
	MostPlaced int         `json:"most_placed,omitzero"` // only if some are not placed
	Equipment  []Equipment `json:"equipment,omitzero"`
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
	Regenerated    bool    `json:"regenerated,omitzero"` // a new segment starts here
}

// HopOf converts a hop of the API.
func HopOf(m *rwav1.Hop) Hop {
	hop := Hop{Link: m.GetLink(), From: m.GetFromNode(), To: m.GetToNode(), Regenerated: m.GetRegenerated()}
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
		Link: h.Link, FromNode: h.From, ToNode: h.To, Regenerated: h.Regenerated,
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
// a fixed grid without transceivers or add/drop groups.
type Signal struct {
	FromGroup       string    `json:"from_group,omitzero"` // the add/drop groups at its ends
	ToGroup         string    `json:"to_group,omitzero"`
	GHz             float64   `json:"ghz,omitzero"` // the width of its slot
	Transceiver     string    `json:"transceiver,omitzero"`
	TransceiverMode string    `json:"transceiver_mode,omitzero"`
	Carriers        uint32    `json:"carriers,omitzero"`
	CarrierGHz      float64   `json:"carrier_ghz,omitzero"` // if the demand gave a width for each
	Segments        []Segment `json:"segments,omitzero"`
}

// A Segment is a stretch of a route that the signal crosses as light. A figure is nil if it is unknown.
type Segment struct {
	From       string    `json:"from"`
	To         string    `json:"to"`
	KM         *float64  `json:"km,omitzero"`
	GSNRdB     *float64  `json:"gsnr_db,omitzero"`
	OSNRdB     *float64  `json:"osnr_db,omitzero"`
	CD         *float64  `json:"cd_ps_nm,omitzero"`
	PMD        *float64  `json:"pmd_ps,omitzero"`
	PDL        *float64  `json:"pdl_db,omitzero"`
	PenaltyDB  *float64  `json:"penalty_db,omitzero"`
	RequiredDB *float64  `json:"required_db,omitzero"`
	MarginDB   *float64  `json:"margin_db,omitzero"`
	Elements   []Element `json:"elements,omitzero"`
}

// An Element is one piece of equipment on a segment, and the signal as it leaves there.
type Element struct {
	UID           string   `json:"uid"`
	Type          string   `json:"type"`
	Variety       string   `json:"variety,omitzero"`
	Added         bool     `json:"added,omitzero"`
	KM            float64  `json:"km"`
	GainDB        float64  `json:"gain_db"`
	NoiseFigureDB *float64 `json:"noise_figure_db,omitzero"`
	PowerDBm      *float64 `json:"power_dbm,omitzero"`
	GSNRdB        *float64 `json:"gsnr_db,omitzero"`
}

// SignalOf converts that part of a path of the API. It rounds the signal's figures to two decimals.
func SignalOf(m *rwav1.Path) Signal {
	signal := Signal{
		GHz: m.GetGhz(), Transceiver: m.GetTransceiver(), TransceiverMode: m.GetTransceiverMode(),
		Carriers: m.GetCarriers(), CarrierGHz: m.GetCarrierGhz(), FromGroup: m.GetFromGroup(), ToGroup: m.GetToGroup(),
	}
	for _, segment := range m.GetSegments() {
		signal.Segments = append(signal.Segments, segmentOf(segment))
	}
	return signal
}

func segmentOf(m *rwav1.Segment) Segment {
	segment := Segment{
		From: m.GetFromNode(), To: m.GetToNode(), KM: m.Km,
		GSNRdB: figure(m.GsnrDb), OSNRdB: figure(m.OsnrDb), CD: figure(m.CdPsNm), PMD: figure(m.PmdPs), PDL: figure(m.PdlDb),
		PenaltyDB: figure(m.PenaltyDb), RequiredDB: figure(m.RequiredDb), MarginDB: figure(m.MarginDb),
	}
	// A shortfall, however small, must not read as a margin of 0. One of the size of a rounding error is none.
	if m.GetMarginDb() < -1e-6 && segment.MarginDB != nil {
		*segment.MarginDB = min(*segment.MarginDB, -0.01)
	}
	for _, e := range m.GetElements() {
		segment.Elements = append(segment.Elements, Element{
			UID: e.GetUid(), Type: e.GetType(), Variety: e.GetVariety(), Added: e.GetAdded(), KM: hundredths(e.GetKm()), GainDB: hundredths(e.GetGainDb()),
			NoiseFigureDB: figure(e.NoiseFigureDb), PowerDBm: figure(e.PowerDbm), GSNRdB: figure(e.GsnrDb),
		})
	}
	return segment
}

// figure rounds a number, and leaves out one that JSON cannot hold, such as the ratio of a signal without noise.
func figure(x *float64) *float64 {
	if x == nil || math.IsInf(*x, 0) || math.IsNaN(*x) {
		return nil
	}
	return new(hundredths(*x))
}

// hundredths never returns -0.
func hundredths(x float64) float64 {
	if rounded := math.Round(x*100) / 100; rounded != 0 {
		return rounded
	}
	return 0
}
