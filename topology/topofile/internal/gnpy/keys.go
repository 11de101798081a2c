package gnpy

// This file names the keys of each kind of equipment. The same functions read GNPy's
// files, and read and write the parts of rwad's own files that hold equipment.

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/optics"
	"github.com/rwad/rwad/topology/topofile/internal/document"
)

// The bounds are far wider than any product, and keep the model's arithmetic finite.
var (
	anyDB       = bounds{least: -100, most: 100}
	lossDB      = bounds{least: 0, most: 100}
	osnrDB      = bounds{least: -100, most: 1000}
	frequencyHz = bounds{least: 100e12, most: 1000e12}
	widthHz     = bounds{least: 1e6, most: 100e12}
	anyLength   = bounds{least: 0, most: 1e8}
	lossPerKM   = bounds{least: 0.001, most: 100}
	pmdSeconds  = bounds{least: 0, most: 1e-6}
	coefficient = bounds{least: -1e6, most: 1e6}
	densityMW   = bounds{least: 1e-12, most: 1e3}
)

const (
	maxTypes        = 1024 // of each kind, in a library
	maxCoefficients = 16
	maxRanges       = 64 // of a way through a ROADM
)

func glassKeys(f *form, g *optics.Glass) {
	f.number("dispersion", &g.Dispersion, bounds{least: -1e-3, most: 1e-3})
	f.number("effective_area", &g.EffectiveArea, bounds{least: 1e-13, most: 1e-6})
	f.number("gamma", &g.Gamma, bounds{least: 1e-7, most: 1})
	f.number("pmd_coef", &g.PMDCoef, bounds{least: 0, most: 1e-9})
	f.notModelled("dispersion_slope", "dispersion_per_frequency", "ref_wavelength", "ref_frequency", "loss_coef_per_frequency")
}

func unitsKey(f *form, units *string) {
	f.text("length_units", units)
	if f.reading() && *units != "" && *units != "km" && *units != "m" {
		f.wrong("length_units", f.get("length_units"), "%.64q is not km or m", *units)
		*units = ""
	}
}

func fibreKeys(f *form, fibre *optics.Fibre) {
	f.number("length", &fibre.Length, anyLength)
	unitsKey(f, &fibre.LengthUnits)
	if v := f.value.Get("loss_coef"); v != nil && v.Kind == document.Mapping && f.get("loss_coef") != nil {
		*f.fault = cmp.Or(*f.fault, "a loss_coef by frequency is not modelled")
	} else {
		f.number("loss_coef", &fibre.LossCoef, lossPerKM)
	}
	f.number("att_in", &fibre.Attenuator, lossDB)
	f.number("con_in", &fibre.ConnectorIn, lossDB)
	f.number("con_out", &fibre.ConnectorOut, lossDB)
	list(f, "lumped_losses", &fibre.LumpedLosses, maxItems, func(f *form, loss *float64) {
		var position *float64 // the model takes them all after the glass
		f.number("position", &position, anyLength)
		f.neededNumber("loss", loss, lossDB)
	})
	glassKeys(f, &fibre.Glass)
}

func amplifierKeys(f *form, a *optics.Amplifier) {
	f.text("type_def", &a.Model)
	f.number("gain_min", &a.GainMin, anyDB)
	f.number("gain_flatmax", &a.GainFlatMax, anyDB)
	f.number("p_max", &a.MaxOutputDBm, anyDB)
	f.number("nf_min", &a.NFMin, anyDB)
	f.number("nf_max", &a.NFMax, anyDB)
	f.number("nf0", &a.NF, anyDB)
	f.numbers("nf_coef", &a.OSNRFit, coefficient, maxCoefficients)
	f.text("preamp_variety", &a.Preamp)
	f.text("booster_variety", &a.Booster)
	f.number("pmd", &a.PMD, pmdSeconds)
	f.number("pdl", &a.PDL, lossDB)
	f.flag("allowed_for_design", &a.ForDesign)
	f.flag("raman", &a.Raman)
	f.flag("out_voa_auto", &a.AutoVOA)
	sideKeys(f, a)
}

// sideKeys are those of an amplifier that may stand in a file beside the library.
func sideKeys(f *form, a *optics.Amplifier) {
	f.number("f_min", &a.Low, frequencyHz)
	f.number("f_max", &a.High, frequencyHz)
	f.numbers("nf_fit_coeff", &a.NFFit, coefficient, maxCoefficients)
	f.numbers("nf_ripple", &a.NFRipple, anyDB, maxItems)
	f.numbers("gain_ripple", &a.GainRipple, anyDB, maxItems)
	f.numbers("dgt", &a.GainTilt, anyDB, maxItems)
}

// optional ties settings that are nil unless one of them is given.
func optional[T any](f *form, settings **T, fill func(*form, *T)) {
	value := cmp.Or(*settings, new(T))
	fill(f, value)
	if f.reading() && !reflect.ValueOf(value).Elem().IsZero() {
		*settings = value
	}
}

func elementKeys(f *form, e *optics.Element) {
	f.text("uid", &e.UID)
	f.text("type", &e.Type)
	f.faults(&e.Fault)
	f.text("type_variety", &e.Variety)
	if f.reading() {
		e.Type = withoutModule(e.Type)
	}
	switch e.Type {
	case optics.TypeFibre:
		if f.reading() {
			e.Fibre = &optics.Fibre{}
		}
		f.mapping("params", func(f *form) { fibreKeys(f, e.Fibre) })
	case optics.TypeSplice:
		f.mapping("params", func(f *form) { f.number("loss", &e.SpliceLoss, lossDB) })
	case optics.TypeAmplifier:
		if f.rules == inNetwork && f.reading() && e.Variety == "default" {
			e.Variety = ""
		}
		f.mapping("params", func(f *form) { optional(f, &e.Amplifier, amplifierKeys) })
		optional(f, &e.Operation, operationKeys)
	}
}

// withoutModule strips the name of the module that YANG may put before a type.
func withoutModule(name string) string { return name[strings.LastIndex(name, ":")+1:] }

func operationKeys(f *form, o *optics.Operation) {
	f.names("variety_list", &o.Varieties)
	f.mapping("operational", func(f *form) {
		f.number("gain_target", &o.GainTarget, anyDB)
		f.number("delta_p", &o.DeltaPower, anyDB)
		f.number("tilt_target", &o.Tilt, anyDB)
		f.number("in_voa", &o.InVOA, lossDB)
		f.number("out_voa", &o.OutVOA, lossDB)
	})
}

// targetKinds has the keys for each way to give a ROADM's target, in the order in which they count.
var targetKinds = []struct {
	unit           optics.TargetUnit
	key, perDegree string
	bounds         bounds
}{
	{unit: optics.PerChannel, key: "target_pch_out_db", perDegree: "per_degree_pch_out_db", bounds: anyDB},
	{unit: optics.PerBaudRate, key: "target_psd_out_mWperGHz", perDegree: "per_degree_psd_out_mWperGHz", bounds: densityMW},
	{unit: optics.PerSlotWidth, key: "target_out_mWperSlotWidth", perDegree: "per_degree_psd_out_mWperSlotWidth", bounds: densityMW},
}

func targetKeys(f *form, target *optics.Target, ofDegree bool) {
	for _, kind := range targetKinds {
		key := kind.key
		if ofDegree {
			key = kind.perDegree
		}
		var value *float64
		if target.Unit == kind.unit {
			value = &target.Value
		}
		f.number(key, &value, kind.bounds)
		switch {
		case !f.reading() || value == nil:
		case target.Unit != optics.NoTarget:
			f.wrong(key, f.get(key), "another kind of target is given too")
		default:
			*target = optics.Target{Unit: kind.unit, Value: *value}
		}
	}
}

// degreeKeys writes the targets of degrees as a list, which is how YANG has them. It also reads them as a mapping for each kind.
func degreeKeys(f *form, r *optics.ROADM) {
	type degree struct {
		uid    string
		target optics.Target
	}
	var degrees []degree
	for _, uid := range slices.Sorted(maps.Keys(r.Degrees)) {
		degrees = append(degrees, degree{uid: uid, target: r.Degrees[uid]})
	}
	list(f, "per_degree_power_targets", &degrees, maxItems, func(f *form, d *degree) {
		f.text("degree_uid", &d.uid)
		targetKeys(f, &d.target, true)
	})
	if !f.reading() {
		return
	}
	for _, kind := range targetKinds {
		v := f.get(kind.perDegree)
		if !f.is(kind.perDegree, v, document.Mapping) {
			continue
		}
		for uid, item := range v.Pairs {
			if item.Kind == document.Null {
				continue
			}
			if value := f.parse(kind.perDegree, item, kind.bounds); value != nil {
				degrees = append(degrees, degree{uid: strings.Clone(uid.Text), target: optics.Target{Unit: kind.unit, Value: *value}})
			}
		}
	}
	if len(degrees) > maxItems {
		f.wrong("per_degree_power_targets", f.value, "more than the limit of %d degrees", maxItems)
		return
	}
	for _, d := range degrees {
		if r.Degrees == nil {
			r.Degrees = map[string]optics.Target{}
		}
		r.Degrees[d.uid] = cmp.Or(r.Degrees[d.uid], d.target)
	}
}

var wayKeys = [optics.Ways]string{optics.Add: "roadm-add-path", optics.Express: "roadm-express-path", optics.Drop: "roadm-drop-path"}

// impairmentKeys keeps the first entry for each way through a ROADM. Only per_degree_impairments could choose another.
func impairmentKeys(f *form, r *optics.ROADM) {
	type entry = [optics.Ways][]optics.WayFigures
	var entries []entry
	for way, figures := range r.Ways {
		if figures != nil {
			entries = append(entries, entry{})
			entries[len(entries)-1][way] = figures
		}
	}
	list(f, "roadm-path-impairments", &entries, maxItems, func(f *form, e *entry) {
		for way, key := range wayKeys {
			list(f, key, &e[way], maxRanges, wayFigureKeys)
			if f.reading() && r.Ways[way] == nil {
				r.Ways[way] = e[way]
			}
		}
	})
}

func wayFigureKeys(f *form, w *optics.WayFigures) {
	f.mapping("frequency-range", func(f *form) {
		f.number("lower-frequency", &w.Low, frequencyHz)
		f.number("upper-frequency", &w.High, frequencyHz)
	})
	f.number("roadm-osnr", &w.OSNR, osnrDB)
	f.number("roadm-pmd", &w.PMD, pmdSeconds)
	f.number("roadm-pdl", &w.PDL, lossDB)
	f.number("roadm-maxloss", &w.MaxLoss, lossDB)
}

// roadmSettingKeys are the params of a ROADM in a network.
func roadmSettingKeys(f *form, r *optics.ROADM) {
	targetKeys(f, &r.Target, false)
	degreeKeys(f, r)
	f.number("add_drop_osnr", &r.AddDropOSNR, osnrDB)
	f.number("pmd", &r.PMD, pmdSeconds)
	f.number("pdl", &r.PDL, lossDB)
	f.mapping("restrictions", func(f *form) {
		f.names("booster_variety_list", &r.Boosters)
		f.names("preamp_variety_list", &r.Preamps)
	})
	impairmentKeys(f, r)
	f.notModelled("design_bands", "per_degree_design_bands", "per_degree_design_bands_targets", "per_degree_impairments")
}

// roadmKeys are those of a type in a library, and of a node in rwad's own files.
func roadmKeys(f *form, r *optics.ROADM) {
	f.text("type_variety", &r.Variety)
	f.faults(&r.Fault)
	f.ownText("add_fault", &r.AddFault)
	f.ownText("drop_fault", &r.DropFault)
	roadmSettingKeys(f, r)
}

func amplifierTypeKeys(f *form, t *optics.AmplifierType) {
	f.text("type_variety", &t.Variety)
	f.names("other_name", &t.Aliases)
	f.faults(&t.Fault)
	amplifierKeys(f, &t.Amplifier)
}

func fibreTypeKeys(f *form, t *optics.FibreType) {
	f.text("type_variety", &t.Variety)
	f.faults(&t.Fault)
	glassKeys(f, &t.Glass)
}

func spanKeys(f *form, r *optics.Rules) {
	f.flag("power_mode", &r.PowerMode)
	f.number("max_length", &r.MaxLength, anyLength)
	unitsKey(f, &r.LengthUnits)
	f.number("padding", &r.Padding, lossDB)
	f.number("EOL", &r.Ageing, lossDB)
	f.number("con_in", &r.ConnectorIn, lossDB)
	f.number("con_out", &r.ConnectorOut, lossDB)
	f.number("power_slope", &r.PowerSlope, anyDB)
	f.number("span_loss_ref", &r.SpanLossRef, lossDB)
	f.number("target_extended_gain", &r.ExtendedGain, anyDB)
	f.number("max_fiber_lineic_loss_for_raman", &r.MaxRamanLossCoef, lossDB)
	f.number("voa_margin", &r.VOAMargin, lossDB)
	f.number("voa_step", &r.VOAStep, lossDB)
	f.numbers("delta_power_range_db", &r.DeltaPowerRange, anyDB, 3)
	if !f.reading() {
		return
	}
	if f.get("delta_power_range_dict_db") != nil {
		r.DeltaPowerRange = make([]float64, 3)
		f.mapping("delta_power_range_dict_db", func(f *form) {
			for i, key := range []string{"min_value", "max_value", "step"} {
				f.neededNumber(key, &r.DeltaPowerRange[i], anyDB)
			}
		})
	}
	if given := r.DeltaPowerRange; given != nil && (len(given) != 3 || given[0] > given[1] || given[2] < 0) {
		f.wrong("delta_power_range_db", f.value, "%v is not the least, the most and a step", given)
	}
}

func referenceKeys(f *form, r *optics.Reference) {
	f.number("f_min", &r.Low, frequencyHz)
	f.number("f_max", &r.High, frequencyHz)
	f.number("baud_rate", &r.BaudRate, widthHz)
	f.number("spacing", &r.Spacing, widthHz)
	f.number("power_dbm", &r.PowerDBm, anyDB)
	f.number("tx_power_dbm", &r.TxPowerDBm, anyDB)
}

func carrierKeys(f *form, c *optics.Carrier) {
	f.neededNumber("baud_rate", &c.BaudRate, widthHz)
	f.number("tx_osnr", &c.TxOSNR, osnrDB)
	f.number("equalization_offset_db", &c.OffsetDB, anyDB)
	list(f, "penalties", &c.Penalties, maxItems, func(f *form, p *optics.Penalty) {
		f.number("chromatic_dispersion", &p.CD, bounds{least: -1e9, most: 1e9})
		f.number("pmd", &p.PMD, bounds{least: 0, most: 1e6})
		f.number("pdl", &p.PDL, lossDB)
		f.neededNumber("penalty_value", &p.DB, bounds{least: 0, most: 1000})
	})
}
