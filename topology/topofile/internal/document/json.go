package document

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/rwad/rwad/internal/textfile"
)

// parseJSON returns the values of a JSON document. encoding/json checks the
// syntax; the walk is ours because that package does not tell a value's line.
// It also takes NaN, which Python writes for a missing number.
func parseJSON(text string) (*Value, *Mistake) {
	if data := []byte(strings.ReplaceAll(text, "NaN", "0  ")); !json.Valid(data) {
		err, line := json.Unmarshal(data, new(struct{})), 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line = textfile.LineAt(text, int(syntax.Offset)-1)
		}
		return nil, &Mistake{Line: line, Message: "not valid JSON: " + err.Error()}
	}
	var (
		stack []Value // open lists and mappings, each followed by its items so far
		open  []int   // their places in stack
		line  = 1
	)
	for i, count := 0, 0; i < len(text); i++ {
		v := AtLine(line)
		switch text[i] {
		case '\n':
			line++
			continue
		case ' ', '\t', '\r', ',', ':':
			continue
		case '}', ']':
			at := open[len(open)-1]
			stack[at].Items = slices.Clone(stack[at+1:])
			stack, open = stack[:at+1], open[:len(open)-1]
			continue
		case '{':
			v.Kind, open = Mapping, append(open, len(stack))
		case '[':
			v.Kind, open = List, append(open, len(stack))
		default:
			i += v.setJSONScalar(text[i:]) - 1
		}
		if len(open) > MaxDepth {
			return nil, tooDeep(line)
		}
		count++
		if count > maxValues {
			return nil, tooMany(line, maxValues)
		}
		stack = append(stack, v)
	}
	return &stack[0], nil
}

// setJSONScalar reads the scalar that starts valid JSON, and returns its length.
func (v *Value) setJSONScalar(text string) int {
	end := 1
	if text[0] != '"' {
		for end < len(text) && text[end] > ' ' && text[end] != ',' && text[end] != ']' && text[end] != '}' {
			end++
		}
		if text[:end] != "null" {
			v.Kind, v.Text = Scalar, text[:end]
		}
		return end
	}
	for ; text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	v.Kind, v.Text = Scalar, text[1:end]
	if strings.Contains(v.Text, `\`) {
		var unescaped string
		_ = json.Unmarshal([]byte(text[:end+1]), &unescaped) // known to be valid
		v.Text = unescaped
	}
	return end + 1
}
