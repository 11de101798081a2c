package traffic

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
)

// maxServiceValues bounds the values in a JSON file of services, counted by its commas.
const maxServiceValues = 5_000_000

// A scalar is a value as text, or empty for null. YANG data has numbers as strings, and null as [null].
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	var value any
	if err := json.Unmarshal(data, &value); err != nil {
		return err
	}
	list, _ := value.([]any)
	switch v := value.(type) {
	case string:
		*s = scalar(textfile.Cell(v))
	case float64:
		*s = scalar(strconv.FormatFloat(v, 'f', -1, 64))
	case bool:
		*s = scalar(strconv.FormatBool(v))
	default:
		if isNull := v == nil || len(list) == 1 && list[0] == nil; !isNull {
			return fmt.Errorf("%.64q is not a single value", data)
		}
	}
	return nil
}

type jsonServices struct {
	Requests []json.RawMessage `json:"path-request"`
	Groups   []json.RawMessage `json:"synchronization"`
}

type jsonRequest struct {
	ID              scalar `json:"request-id"`
	Source          scalar `json:"source"`
	Destination     scalar `json:"destination"`
	SourcePort      scalar `json:"src-tp-id"`
	DestinationPort scalar `json:"dst-tp-id"`
	Bidirectional   scalar `json:"bidirectional"`
	Constraints     struct {
		Signal jsonSignal `json:"te-bandwidth"`
	} `json:"path-constraints"`
	Route struct {
		Hops []jsonHop `json:"route-object-include-exclude"`
	} `json:"explicit-route-objects"`
}

type jsonSignal struct {
	Technology  scalar                  `json:"technology"`
	Transceiver scalar                  `json:"trx_type"`
	Mode        scalar                  `json:"trx_mode"`
	Slots       []struct{ N, M scalar } `json:"effective-freq-slot"`
	Spacing     scalar                  `json:"spacing"`
	Bandwidth   scalar                  `json:"path_bandwidth"`
	Channels    scalar                  `json:"max-nb-of-channel"`
	Power       scalar                  `json:"output-power"`
	TxPower     scalar                  `json:"tx_power"`
}

type jsonHop struct {
	Index json.Number `json:"index"`
	Usage scalar      `json:"explicit-route-usage"`
	Hop   struct {
		Node scalar `json:"node-id"`
		Port scalar `json:"link-tp-id"`
		Type scalar `json:"hop-type"`
	} `json:"num-unnum-hop"`
}

type jsonGroup struct {
	ID   scalar `json:"synchronization-id"`
	SVEC struct {
		Relaxable    scalar   `json:"relaxable"`
		Disjointness scalar   `json:"disjointness"`
		Requests     []scalar `json:"request-id-number"`
	} `json:"svec"`
}

// decodeStrictly refuses unknown fields, since one might be a constraint.
func decodeStrictly[T any](data []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", textfile.LineAt(string(data), int(syntax.Offset)-1), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s cannot be this %.64s", cmp.Or(wrong.Field, "an entry"), wrong.Value)
	}
	if err != nil {
		return fmt.Errorf("not as in GNPy's service files: %.300s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0 {
		return errors.New("something follows the requests")
	}
	return nil
}

// readJSON reads GNPy's requests, plain or as YANG data.
func (f *serviceFile) readJSON(data []byte) error {
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	if warning != "" {
		f.warnings = append(f.warnings, warning)
	}
	if strings.Count(text, ",") > maxServiceValues {
		return fmt.Errorf("it is past the limit of %d values", maxServiceValues)
	}
	var top struct {
		jsonServices
		YANG jsonServices `json:"gnpy-path-computation:services"`
	}
	if err := decodeStrictly([]byte(text), &top); err != nil {
		return err
	}
	requests, groups := slices.Concat(top.Requests, top.YANG.Requests), slices.Concat(top.Groups, top.YANG.Groups)
	if max(len(requests), len(groups)) > MaxLightpaths {
		return fmt.Errorf("the requests or their groups are past the limit of %d", MaxLightpaths)
	}
	for i, line := range linesOf(text, requests) {
		f.mistakes.Add(line, "", f.addRequest(line, requests[i]))
	}
	var notByLink, relaxable []string
	for i, line := range linesOf(text, groups) {
		var g jsonGroup
		f.mistakes.Add(line, "", decodeStrictly(groups[i], &g))
		group := serviceGroup{line: line}
		for _, id := range g.SVEC.Requests {
			group.ids = append(group.ids, string(id))
		}
		f.groups = append(f.groups, group)
		if g.SVEC.Disjointness != "link" && g.SVEC.Disjointness != "" {
			notByLink = append(notByLink, string(g.ID))
		}
		if isYes(strings.ToLower(string(g.SVEC.Relaxable))) {
			relaxable = append(relaxable, string(g.ID))
		}
	}
	f.warnOf(notByLink, "as in GNPy, disjoint requests share no link but may share nodes and risks; these synchronizations ask for more")
	f.warnOf(relaxable, "disjointness never gives way, though these synchronizations are relaxable")
	return nil
}

// linesOf returns the lines on which some values start, which stand in a text in that order.
func linesOf(text string, values []json.RawMessage) []int {
	lines, line := make([]int, len(values)), 1
	for i, value := range values {
		before, after, found := strings.Cut(text, string(value))
		if !found {
			before = ""
		}
		lines[i] = line + strings.Count(before, "\n")
		line, text = lines[i]+bytes.Count(value, []byte("\n")), after
	}
	return lines
}

func (f *serviceFile) addRequest(line int, data []byte) error {
	var r jsonRequest
	if err := decodeStrictly(data, &r); err != nil {
		return err
	}
	signal := &r.Constraints.Signal
	s := service{
		line: line, id: string(r.ID), source: string(r.Source), destination: string(r.Destination), bidirectional: string(r.Bidirectional),
		transceiver: string(signal.Transceiver), mode: string(signal.Mode),
		bandwidth: string(signal.Bandwidth), perGbps: 1e9, spacing: string(signal.Spacing), perGHz: 1e9,
		setsLoad: signal.Channels != "" || signal.Power != "" || signal.TxPower != "",
	}
	if len(signal.Slots) > 1 {
		return errors.New("effective-freq-slot: a lightpath has one slot; make a request for each")
	}
	for _, slot := range signal.Slots {
		s.centreIndex, s.widthInSteps = string(slot.N), string(slot.M)
	}
	index := func(hop jsonHop) float64 {
		x, _ := hop.Index.Float64() // hops without one keep their order
		return x
	}
	slices.SortStableFunc(r.Route.Hops, func(a, b jsonHop) int { return cmp.Compare(index(a), index(b)) })
	for _, hop := range r.Route.Hops {
		usage, kind := cmp.Or(hop.Usage, "route-include-ero"), cmp.Or(hop.Hop.Type, "STRICT")
		switch {
		case usage != "route-include-ero" && usage != "route-exclude-ero":
			return fmt.Errorf("explicit-route-usage: %.64q is neither route-include-ero nor route-exclude-ero", usage)
		case kind != "LOOSE" && kind != "STRICT":
			return fmt.Errorf("hop-type: %.64q is neither LOOSE nor STRICT", kind)
		}
		s.hops = append(s.hops, serviceHop{name: string(hop.Hop.Node), loose: kind == "LOOSE", excluded: usage == "route-exclude-ero"})
	}
	f.services = append(f.services, s)
	return nil
}
