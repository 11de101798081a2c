package document

import (
	"encoding/json"
	"errors"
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
	return Build(List, 1+countMarks(text, ",", ":", "[", "{"), func(t *Tree) (*Value, *Mistake) { return walkJSON(t, text) })
}

// walkJSON adds the values of valid JSON to a tree.
func walkJSON(t *Tree, text string) (*Value, *Mistake) {
	line := 1
	for i := 0; i < len(text) && t.Failure == nil; i++ {
		switch text[i] {
		case '\n':
			line++
		case ' ', '\t', '\r', ',', ':':
		case '}', ']':
			t.End()
		case '{':
			t.Begin(Mapping, line)
		case '[':
			t.Begin(List, line)
		default:
			var v Value
			i += v.setJSONScalar(text[i:]) - 1
			t.Add(v.Kind, v.Text, line)
		}
	}
	if t.Failure != nil {
		return nil, t.Failure
	}
	return &t.End().Items[0], nil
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
