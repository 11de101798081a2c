package optics

import (
	"cmp"
	"fmt"
)

// A ROADM is the settings of one node, or a type of ROADM in a library.
type ROADM struct {
	Variety string // empty means "default"

	Target  Target
	Degrees map[string]Target // by the uid of a link's first element; these go before Target

	AddDropOSNR *float64 // of adding and dropping together
	PMD, PDL    *float64
	// Ways has, for a way through the ROADM, figures that replace the three above.
	Ways [Ways][]WayFigures

	// Boosters and Preamps, unless empty, are the types of amplifier that may be chosen right after and before it.
	Boosters, Preamps []string

	Fault string
	// AddFault and DropFault concern only signals that start or end here.
	AddFault, DropFault string
}

// A Way leads through a ROADM.
type Way int

const (
	Add     Way = iota // from a transmitter to a link
	Express            // from link to link
	Drop               // from a link to a receiver
	Ways               // how many there are
)

// WayFigures describe a way through a ROADM, for a range of frequencies.
type WayFigures struct {
	Low, High               *float64
	OSNR, PMD, PDL, MaxLoss *float64
}

// A Target is the power at which a ROADM sends out each channel.
type Target struct {
	Unit  TargetUnit
	Value float64
}

// A TargetUnit says how a target is given.
type TargetUnit int

const (
	NoTarget     TargetUnit = iota
	PerChannel              // dBm
	PerBaudRate             // mW for each GHz of the baud rate
	PerSlotWidth            // mW for each GHz of the spacing
)

func (t Target) dBm(baudRate, spacing float64) float64 {
	switch t.Unit {
	case PerBaudRate:
		return decibels(t.Value * baudRate / 1e9)
	case PerSlotWidth:
		return decibels(t.Value * spacing / 1e9)
	default:
		return t.Value
	}
}

// A Site is a node's ROADM, with its settings completed from the library.
type Site struct {
	UID string
	ROADM
}

// Site completes the settings of a node, which may be nil. What is wrong with them becomes the site's Fault.
func (d *Designer) Site(uid string, own *ROADM) Site {
	site := Site{UID: uid}
	if own != nil {
		site.ROADM = *own
	}
	site.Variety = cmp.Or(site.Variety, "default")
	base := d.roadms[site.Variety]
	if base == nil {
		site.Fault = cmp.Or(site.Fault, unknownVariety(site.Variety))
		return site
	}
	site.Target = cmp.Or(site.Target, base.Target)
	if site.Degrees == nil {
		site.Degrees = base.Degrees
	}
	site.AddDropOSNR = cmp.Or(site.AddDropOSNR, base.AddDropOSNR)
	site.PMD, site.PDL = cmp.Or(site.PMD, base.PMD), cmp.Or(site.PDL, base.PDL)
	site.Boosters, site.Preamps = orList(site.Boosters, base.Boosters), orList(site.Preamps, base.Preamps)
	for way := range Ways {
		site.Ways[way] = orList(site.Ways[way], base.Ways[way])
	}
	site.Fault = cmp.Or(site.Fault, base.Fault)
	if site.Fault == "" && site.Target.Unit == NoTarget {
		site.Fault = "it has no target_pch_out_db or other target"
	}
	return site
}

// A Passage is what one way through a ROADM does to a signal.
type Passage struct {
	Noise float64 // 1/OSNR, in 0.1 nm
	Distortion
	LossDB float64 // the most that it loses before it attenuates to the target
}

// Pass returns what a way through the site does to the channels of a band.
func (s *Site) Pass(way Way, band Band) (p Passage, err error) {
	if fault := cmp.Or(s.Fault, [Ways]string{Add: s.AddFault, Drop: s.DropFault}[way]); fault != "" {
		return p, faultOf(s.UID, fault)
	}
	if len(s.Ways[way]) == 0 {
		if way != Express {
			p.Noise = Linear(-or(s.AddDropOSNR, 100)) / 2
		}
		p.addPolarization(or(s.PMD, 0), or(s.PDL, 0))
		return p, nil
	}
	for _, figures := range s.Ways[way] {
		if !(Band{Low: or(figures.Low, band.Low), High: or(figures.High, band.High)}).Holds(band) {
			continue
		}
		if figures.OSNR != nil {
			p.Noise = Linear(-*figures.OSNR)
		}
		p.addPolarization(or(figures.PMD, or(s.PMD, 0)), or(figures.PDL, or(s.PDL, 0)))
		p.LossDB = or(figures.MaxLoss, 0)
		return p, nil
	}
	return p, faultOf(s.UID, fmt.Sprintf("no range of its roadm-path-impairments holds %g to %g THz", band.Low/1e12, band.High/1e12))
}

// MostLossDB returns the highest LossDB of a way through the site, in any band.
func (s *Site) MostLossDB(way Way) (db float64) {
	for _, figures := range s.Ways[way] {
		db = max(db, or(figures.MaxLoss, 0))
	}
	return db
}

// faultOf is the error for what depends on a piece of equipment that has a fault.
func faultOf(uid, fault string) error {
	return fmt.Errorf("the signal through %.300q cannot be worked out: %s", uid, fault)
}

func unknownVariety(name string) string {
	return fmt.Sprintf("the library has no type_variety %.256q", name)
}
