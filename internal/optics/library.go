package optics

// A Library lists types of amplifier, fibre and ROADM, and the rules by which links are designed.
// Of two types with one name, the later counts.
type Library struct {
	Amplifiers []AmplifierType
	Fibres     []FibreType
	ROADMs     []ROADM
	Rules      Rules
	Reference  Reference
	Fault      string // keeps all of the library from being used
}

// An AmplifierType is an entry of a library.
type AmplifierType struct {
	Variety string
	Aliases []string
	Amplifier
	Fault string
}

// A FibreType is an entry of a library.
type FibreType struct {
	Variety string
	Glass
	Fault string
}

// Rules say how a link is designed. A span is all that lies between two amplifiers or ROADMs.
type Rules struct {
	// PowerMode, the default, sets each amplifier's gain so that it gives the power wanted.
	// If it is false, an amplifier's GainTarget goes first.
	PowerMode *bool

	MaxLength   *float64 // from which a fibre is split
	LengthUnits string
	Padding     *float64 // the least loss of a span
	Ageing      *float64 // the loss that a fibre gains by the end of its life

	ConnectorIn, ConnectorOut *float64

	// A span gets PowerSlope dB more power for each dB that it loses above SpanLossRef.
	// DeltaPowerRange has the least and the most of that change, and its step.
	PowerSlope, SpanLossRef *float64
	DeltaPowerRange         []float64

	ExtendedGain       *float64 // how far a chosen amplifier may go beyond its flat gain
	MaxRamanLossCoef   *float64 // in dB/km, of a fibre that a Raman amplifier may follow
	VOAMargin, VOAStep *float64 // of an output attenuator that is set by the design
}

// The Reference is the load for which links are designed.
type Reference struct {
	Low, High         *float64
	BaudRate, Spacing *float64
	PowerDBm          *float64 // of one channel, into a span
	TxPowerDBm        *float64 // of a transmitter; the default is PowerDBm
}

func (r *Reference) band() Band {
	return Band{Low: or(r.Low, 191.35e12), High: or(r.High, 196.1e12)}
}
func (r *Reference) baudRate() float64 { return or(r.BaudRate, 32e9) }
func (r *Reference) spacing() float64  { return or(r.Spacing, 50e9) }
func (r *Reference) powerDBm() float64 { return or(r.PowerDBm, 0) }

// TransmitterDBm returns the power that a transmitter sends into its ROADM.
func (r *Reference) TransmitterDBm() float64 { return or(r.TxPowerDBm, r.powerDBm()) }

// A Line is the equipment that light passes between two ROADMs, in one direction.
type Line struct{ Elements []Element }

// The types of element that are modelled.
const (
	TypeFibre     = "Fiber"
	TypeAmplifier = "Edfa"
	TypeSplice    = "Fused"
)

// An Element is a piece of a line. Its settings go before those of its variety.
type Element struct {
	UID     string
	Type    string
	Variety string // its type in the library; an amplifier without one is chosen
	Fault   string

	Fibre      *Fibre     // of every fibre
	Amplifier  *Amplifier // of an amplifier that differs from its variety
	Operation  *Operation // of every amplifier
	SpliceLoss *float64
}

// A Carrier is the signal that a transceiver sends in one mode.
type Carrier struct {
	BaudRate  float64
	TxOSNR    *float64 // the transmitter's own, in 0.1 nm
	OffsetDB  *float64 // added to the targets of ROADMs
	Penalties []Penalty
}

// A Penalty is a point on the curve of what a receiver loses to one or more kinds of distortion.
type Penalty struct {
	CD, PMD, PDL *float64 // in ps/nm, ps and dB
	DB           float64
}
