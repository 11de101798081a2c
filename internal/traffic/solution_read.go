package traffic

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
)

// ReadSolution reads the JSON or the CSV form of a solution. It does not check it.
func ReadSolution(file string, data []byte) (s *Solution, warnings []string, err error) {
	text, warning, err := textfile.Decode(data)
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	case !strings.HasPrefix(strings.TrimSpace(text), "{"):
		s, warnings, err = readSolutionCSV(file, data)
	default:
		s, err = readSolutionJSON(text)
		if err != nil {
			err = fmt.Errorf("%s: %w", file, err)
		}
		if warning != "" {
			warnings = []string{warning}
		}
	}
	for i := range warnings {
		warnings[i] = file + ": " + warnings[i]
	}
	switch {
	case err != nil:
		return nil, warnings, err
	case len(s.Lightpaths) == 0:
		return nil, warnings, fmt.Errorf("%s: there are no lightpaths to check", file)
	case len(s.Lightpaths) > MaxLightpaths:
		return nil, warnings, fmt.Errorf("%s: the solution is past the limit of %d lightpaths", file, MaxLightpaths)
	}
	return s, warnings, nil
}

// readSolutionJSON refuses unknown fields: a mistyped one could hide a channel from the check.
func readSolutionJSON(text string) (*Solution, error) {
	if strings.Count(text, "{")+strings.Count(text, "null") > textfile.MaxRows {
		return nil, fmt.Errorf("the solution is past the limit of %d lightpaths and hops", textfile.MaxRows)
	}
	if err := textfile.CheckJSONSize(text); err != nil {
		return nil, err
	}
	var s Solution
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&s)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", textfile.LineAt(text, int(syntax.Offset)-1), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("line %d: %s cannot be this %.64s", textfile.LineAt(text, int(wrong.Offset)-1), wrong.Field, wrong.Value)
	}
	if err != nil {
		return nil, fmt.Errorf(`not what "rwad optimize --json" prints: %w`, err)
	}
	if end := int(decoder.InputOffset()); strings.TrimSpace(text[end:]) != "" {
		return nil, fmt.Errorf("something follows the solution, which ends on line %d", textfile.LineAt(text, end))
	}
	return &s, nil
}
