// Package study turns the flags of "rwad simulate", or a study file, into a run
// of package simulate, and the answer into JSON, CSV, plots and shard files.
package study

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/rwad/rwad/internal/strictyaml"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/simulate"
	"github.com/rwad/rwad/wavelength"
)

// maxValues is the length of the longest list.
const maxValues = 1000

// Parameters are all that decides a study's answer. Their JSON form is a
// promise, and is itself a study file.
type Parameters struct {
	Version         int                   `json:"version"`
	Topology        string                `json:"topology"`
	Wavelengths     []int                 `json:"wavelengths,omitempty"`
	Slices          []int                 `json:"slices,omitempty"`
	CentreGHz       float64               `json:"centre_ghz,omitempty"`
	Equipment       string                `json:"equipment,omitempty"`
	Regenerators    []string              `json:"regenerators,omitempty"`
	Converters      []simulate.Conversion `json:"converters"`
	Algorithms      []string              `json:"algorithm"`
	K               []int                 `json:"k,omitempty"`
	Metric          string                `json:"metric"`
	Bidirectional   string                `json:"bidirectional"`
	Protect         []string              `json:"protect,omitempty"`
	Gbps            []float64             `json:"gbps,omitempty"`
	GHz             []float64             `json:"ghz,omitempty"`
	Transceiver     string                `json:"transceiver,omitempty"`
	TransceiverMode string                `json:"transceiver_mode,omitempty"`
	Loads           []float64             `json:"load,omitempty"`
	TargetBlocking  float64               `json:"target_blocking,omitempty"`
	FirstBlock      bool                  `json:"first_block,omitempty"`
	Replay          string                `json:"replay,omitempty"`
	Holding         simulate.Holding      `json:"holding,omitempty"`
	Shape           float64               `json:"shape,omitempty"`
	Matrix          string                `json:"matrix,omitempty"`
	Gravity         string                `json:"gravity,omitempty"`
	Arrivals        int64                 `json:"arrivals,omitempty"`
	Warmup          *int64                `json:"warmup,omitempty"`
	Replications    int                   `json:"replications,omitempty"`
	Precision       float64               `json:"precision,omitempty"`
	MaxReplications int                   `json:"max_replications,omitempty"`
	Seed            uint64                `json:"seed"`
	By              []Breakdown           `json:"by,omitempty"`
	Estimate        bool                  `json:"estimate,omitempty"`

	doubts []string // warnings about the values, until a plan takes them
}

// channels returns the counts of channels or of slices that the study sweeps, and the word for them.
func (p *Parameters) channels() (counts []int, word string) {
	if p.Slices != nil {
		return p.Slices, "slices"
	}
	return p.Wavelengths, "channels"
}

// A Breakdown is a way to look inside a result.
type Breakdown string

// The breakdowns.
const (
	ByCause Breakdown = "cause"
	ByHops  Breakdown = "hops"
	ByPair  Breakdown = "pair"
	ByLink  Breakdown = "link"
	ByPool  Breakdown = "pool"
)

// A Setting is a flag and, with "_" for "-", a key of a study file.
type Setting struct {
	Name, Usage string
	Choices     []string // if it has few
	List        bool
	Switch      bool // true or false

	file      bool   // it names a file
	word      string // that may stand in place of the file
	hasCommas bool   // an item may hold them, so a flag gives only one
	// set reads the value, or adds one to a list.
	set func(p *Parameters, text string) error
}

// Settings lists what a study can be told.
func Settings() []Setting {
	var algorithms []string
	for _, a := range rwa.Algorithms() {
		algorithms = append(algorithms, a.Name)
	}
	var (
		conversions = []string{string(simulate.AsBuilt), string(simulate.NoConversion), string(simulate.FullConversion)}
		holdings    = []string{string(simulate.Exponential), string(simulate.Fixed), string(simulate.Lognormal), string(simulate.Pareto)}
		breakdowns  = []string{string(ByCause), string(ByHops), string(ByPair), string(ByLink), string(ByPool)}
		metrics     = []string{"te", "igp", "hops", "km", "latency"}
		directions  = []string{"no", "same", "different", "any"}
		kinds       = []string{"link", "node", "srlg"}
	)
	return []Setting{
		{Name: "topology", Usage: "the network: a `FILE` or a testbed's name (default nsfnet)",
			set: func(p *Parameters, s string) error { return put(&p.Topology, s, name) }},
		{Name: "wavelengths", Usage: "give each link `N,..` channels, whatever the topology says", List: true,
			set: func(p *Parameters, s string) error { return add(&p.Wavelengths, s, whole(1, wavelength.MaxChannels)) }},
		{Name: "slices", Usage: "give each link a flexible grid of `N,..` slices, of 12.5 GHz unless its own are finer", List: true,
			set: func(p *Parameters, s string) error { return add(&p.Slices, s, whole(1, wavelength.MaxChannels)) }},
		{Name: "centre-ghz", Usage: "centre slots only at multiples of `GHZ` from 193.1 THz",
			set: func(p *Parameters, s string) error { return put(&p.CentreGHz, s, number(6.25, 1000)) }},
		{Name: "equipment", Usage: "take the transceivers from this `FILE` or GNPy library; generic is built in", file: true, word: "generic",
			set: func(p *Parameters, s string) error { return put(&p.Equipment, s, name) }},
		{Name: "regenerators", Usage: "give every node, or one, a pool of `[NODE=]N` regenerators; N may be unlimited (repeatable)", List: true, hasCommas: true,
			set: func(p *Parameters, s string) error { return add(&p.Regenerators, s, pool) }},
		{Name: "converters", Usage: "`WHERE,..` converters are: as-built (default), none or full", List: true, Choices: conversions,
			set: func(p *Parameters, s string) error {
				return add(&p.Converters, s, choice[simulate.Conversion]("choice", conversions))
			}},
		{Name: "algorithm", Usage: "`NAME,..` from \"rwad algorithms\" (default " + algorithms[0] + ")", List: true, Choices: algorithms,
			set: func(p *Parameters, s string) error {
				return add(&p.Algorithms, s, choice[string]("algorithm", algorithms))
			}},
		{Name: "k", Usage: fmt.Sprintf("try the `N,..` shortest routes, where the algorithm is not exact (default %d)", rwa.DefaultK), List: true,
			set: func(p *Parameters, s string) error { return add(&p.K, s, whole(1, rwa.MaxK)) }},
		{Name: "metric", Usage: "the `METRIC` that cost adds up: te (default), igp, hops, km or latency", Choices: metrics,
			set: func(p *Parameters, s string) error { return put(&p.Metric, s, choice[string]("metric", metrics)) }},
		{Name: "bidirectional", Usage: "add a way back, on a `CHANNEL` that is: same, different or any", Choices: directions,
			set: func(p *Parameters, s string) error {
				return put(&p.Bidirectional, s, choice[string]("choice", directions))
			}},
		{Name: "protect", Usage: "add a backup that shares no `KIND,..` with the path: link, node or srlg", List: true, Choices: kinds,
			set: func(p *Parameters, s string) error { return add(&p.Protect, s, choice[string]("kind", kinds)) }},
		{Name: "gbps", Usage: "draw each request's rate from `GBPS,..`, with equal chance; FIRST:LAST:STEP is a range", List: true,
			set: func(p *Parameters, s string) error { return addSizes(p, &p.Gbps, s) }},
		{Name: "ghz", Usage: "draw each request's width from `GHZ,..` in the same way (default 50 on a flexible grid)", List: true,
			set: func(p *Parameters, s string) error { return addSizes(p, &p.GHz, s) }},
		{Name: "transceiver", Usage: "use only the modes of the transceiver with this `NAME`",
			set: func(p *Parameters, s string) error { return put(&p.Transceiver, s, name) }},
		{Name: "transceiver-mode", Usage: "use only the mode with this `NAME`",
			set: func(p *Parameters, s string) error { return put(&p.TransceiverMode, s, name) }},
		{Name: "load", Usage: "offer the whole network `ERLANG,..`; FIRST:LAST:STEP is a range", List: true, set: addLoads},
		{Name: "target-blocking", Usage: "find the load at which this `SHARE` is blocked, such as 0.01 or 1%",
			set: func(p *Parameters, s string) error { return put(&p.TargetBlocking, s, share) }},
		{Name: "first-block", Usage: "light requests for ever, and count those before the first block", Switch: true,
			set: func(p *Parameters, s string) error { return put(&p.FirstBlock, s, boolean) }},
		{Name: "replay", Usage: "take the arrivals from this trace `FILE`; - is standard input", file: true,
			set: func(p *Parameters, s string) error { return put(&p.Replay, s, name) }},
		{Name: "holding", Usage: "the `DISTRIBUTION` of holding times: exponential (default), fixed, lognormal or pareto", Choices: holdings,
			set: func(p *Parameters, s string) error {
				return put(&p.Holding, s, choice[simulate.Holding]("distribution", holdings))
			}},
		{Name: "shape", Usage: "the sigma `X` of lognormal (default 1), or the tail index of pareto (default 2.5)",
			set: func(p *Parameters, s string) error { return put(&p.Shape, s, number(1e-6, 1e6)) }},
		{Name: "matrix", Usage: "share the load among pairs as the table in this `FILE` does, or equally if it is uniform (default: by the topology's demands, if any)", file: true, word: uniform,
			set: func(p *Parameters, s string) error { return put(&p.Matrix, s, name) }},
		{Name: "gravity", Usage: "share the load by the product of node `WEIGHTS`: a CSV file, or degree", file: true, word: byDegree,
			set: func(p *Parameters, s string) error { return put(&p.Gravity, s, name) }},
		{Name: "arrivals", Usage: fmt.Sprintf("count `N` arrivals in each replication (default %d)", simulate.DefaultArrivals),
			set: func(p *Parameters, s string) error { return put(&p.Arrivals, s, whole[int64](1, simulate.MaxArrivals)) }},
		{Name: "warmup", Usage: "let `N` arrivals pass before counting (default 30 for each Erlang, and at least 1000)",
			set: func(p *Parameters, s string) error {
				p.Warmup = new(int64)
				return put(p.Warmup, s, whole[int64](0, simulate.MaxArrivals))
			}},
		{Name: "replications", Usage: fmt.Sprintf("make `N` independent runs of each point (default %d)", simulate.DefaultReplications),
			set: func(p *Parameters, s string) error { return put(&p.Replications, s, whole(1, simulate.MaxRuns)) }},
		{Name: "precision", Usage: "add replications until each interval is within this `SHARE` of its blocking, such as 5%",
			set: func(p *Parameters, s string) error { return put(&p.Precision, s, share) }},
		{Name: "max-replications", Usage: fmt.Sprintf("give up on the precision after `N` replications (default %d)", simulate.DefaultMaxReplications),
			set: func(p *Parameters, s string) error { return put(&p.MaxReplications, s, whole(2, simulate.MaxRuns)) }},
		{Name: "seed", Usage: "draw the traffic of seed `N` (default 0)",
			set: func(p *Parameters, s string) error { return put(&p.Seed, s, whole[uint64](0, math.MaxUint64)) }},
		{Name: "by", Usage: "break each result down by `WHAT,..`: cause, hops, pair, link or pool (of regenerators)", List: true, Choices: breakdowns,
			set: func(p *Parameters, s string) error { return add(&p.By, s, choice[Breakdown]("breakdown", breakdowns)) }},
		{Name: "estimate", Usage: "put the Erlang fixed-point estimate beside each result", Switch: true,
			set: func(p *Parameters, s string) error { return put(&p.Estimate, s, boolean) }},
	}
}

// A Draft gathers settings, and their mistakes. Flags come first, and a file
// then adds what they left out. The zero Draft is ready for use.
type Draft struct {
	// Input is what the file "-" reads, if standard input is free.
	Input io.Reader

	parameters Parameters
	source     strictyaml.Source
	places     map[string]strictyaml.Value // where each setting was given
	faulty     map[string]bool             // settings with a mistake, from which no other should follow
	warnings   []string
}

// SetFlag takes the value of a flag. A list has commas, and adds up when repeated.
func (d *Draft) SetFlag(s Setting, text string) error {
	d.note(s, d.source.Outside("--"+s.Name))
	if !s.List || s.hasCommas {
		return s.set(&d.parameters, text)
	}
	for item := range strings.SplitSeq(text, ",") {
		if err := s.set(&d.parameters, strings.TrimSpace(item)); err != nil {
			return err
		}
	}
	return nil
}

func (d *Draft) note(s Setting, place strictyaml.Value) {
	if d.places == nil {
		d.places = map[string]strictyaml.Value{}
	}
	d.places[s.Name] = place
}
