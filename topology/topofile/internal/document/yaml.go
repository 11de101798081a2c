package document

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/rwad/rwad/internal/strictyaml"
)

const (
	// maxAliased bounds the values and bytes that aliases may add to a document.
	maxAliased = 4_000_000
	// MaxLibraryValues is below maxValues because the library's nodes are far larger than ours.
	MaxLibraryValues = 4_000_000
)

// ParseYAML returns the values of a YAML document, with aliases and merge keys expanded.
func ParseYAML(text string) (*Value, *Mistake) {
	marks := countMarks(text, ",", ":", "\n", "- ", "? ", "[") // about one for each value
	switch {
	case marks > maxValues:
		return nil, tooMany(0, maxValues)
	case marks > MaxLibraryValues && !isSimpleYAML(text):
		return nil, tooMany(0, MaxLibraryValues)
	}
	if root := parseSimpleYAML(text); root != nil {
		return root, nil
	}
	return parseFullYAML(text)
}

func parseFullYAML(text string) (*Value, *Mistake) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root Value
	for {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return &root, nil
		} else if err != nil {
			return nil, yamlMistake(err, text)
		}
		var c yamlConverter
		switch v := c.convert(doc.Content[0], 1, false); {
		case c.failure != nil:
			return nil, c.failure
		case v.Kind == Null:
		case root.Kind != Null:
			return nil, &Mistake{Line: doc.Line, Message: "a second document starts here; a file holds one network"}
		default:
			root = v
		}
	}
}

func yamlMistake(err error, text string) *Mistake {
	message, line := strings.TrimPrefix(err.Error(), "yaml: "), 0
	if _, err := fmt.Sscanf(message, "line %d:", &line); err == nil {
		_, message, _ = strings.Cut(message, ": ")
	}
	return &Mistake{Line: line, Message: "not valid YAML: " + message + strictyaml.SyntaxHint(text)}
}

type yamlConverter struct {
	aliased int
	failure *Mistake
}

func (c *yamlConverter) convert(n *yaml.Node, depth int, inAlias bool) Value {
	v := AtLine(n.Line)
	if inAlias {
		c.aliased += 1 + len(n.Value)
	}
	switch {
	case c.failure != nil:
	case c.aliased > maxAliased:
		c.failure = &Mistake{Line: n.Line, Message: fmt.Sprintf("aliases repeat more than the limit of %d values and bytes", maxAliased)}
	case n.Kind == yaml.AliasNode:
		v = c.convert(n.Alias, depth, true)
		v.Row = int32(n.Line)
	case n.Kind == yaml.ScalarNode:
		v.Text = n.Value
		if n.Tag != "!!null" {
			v.Kind = Scalar
		}
	case depth > MaxDepth:
		c.failure = tooDeep(n.Line)
	default:
		v.Kind, v.Items = List, make([]Value, len(n.Content))
		for i, item := range n.Content {
			v.Items[i] = c.convert(item, depth+1, inAlias)
		}
		if n.Kind == yaml.MappingNode {
			v.Kind = Mapping
			v.merge()
		}
	}
	return v
}

// merge replaces the key "<<" by the keys of the mappings that it holds, where
// v lacks them. If it holds anything else it stays, as an unknown key.
func (v *Value) merge() {
	merged := v.Get("<<")
	if merged == nil {
		return
	}
	sources := []Value{*merged}
	if merged.Kind == List {
		sources = merged.Items
	}
	var items []Value
	seen := map[string]bool{}
	for key, item := range v.Pairs {
		if item != merged {
			items, seen[key.Text] = append(items, *key, *item), true
		}
	}
	for _, source := range sources {
		if source.Kind != Mapping {
			return
		}
		for key, item := range source.Pairs {
			if !seen[key.Text] {
				items, seen[key.Text] = append(items, *key, *item), true
			}
		}
	}
	v.Items = items
}
