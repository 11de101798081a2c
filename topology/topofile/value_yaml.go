package topofile

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	// maxAliased bounds the values and bytes that aliases may add to a document.
	maxAliased = 4_000_000
	// maxLibraryValues is below maxValues because the library's nodes are far larger than ours.
	maxLibraryValues = 4_000_000
)

// parseYAML returns the values of a YAML document, with aliases and merge keys expanded.
func parseYAML(text string) (*value, *mistake) {
	marks := 0 // about one for each value
	for _, mark := range [...]string{",", ":", "\n", "- ", "? ", "["} {
		marks += strings.Count(text, mark)
	}
	if marks > maxValues {
		return nil, tooMany(0, maxValues)
	}
	if root := parseSimpleYAML(text); root != nil {
		return root, nil
	}
	if marks > maxLibraryValues {
		return nil, tooMany(0, maxLibraryValues)
	}
	return parseFullYAML(text)
}

func parseFullYAML(text string) (*value, *mistake) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root value
	for {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return &root, nil
		} else if err != nil {
			return nil, yamlMistake(err)
		}
		var c yamlConverter
		switch v := c.convert(doc.Content[0], 1, false); {
		case c.failure != nil:
			return nil, c.failure
		case v.kind == null:
		case root.kind != null:
			return nil, &mistake{line: doc.Line, message: "a second document starts here; a file holds one network"}
		default:
			root = v
		}
	}
}

func yamlMistake(err error) *mistake {
	message, line := strings.TrimPrefix(err.Error(), "yaml: "), 0
	if _, err := fmt.Sscanf(message, "line %d:", &line); err == nil {
		_, message, _ = strings.Cut(message, ": ")
	}
	return &mistake{line: line, message: "not valid YAML: " + message}
}

type yamlConverter struct {
	aliased int
	failure *mistake
}

func (c *yamlConverter) convert(n *yaml.Node, depth int, inAlias bool) value {
	v := atLine(n.Line)
	if inAlias {
		c.aliased += 1 + len(n.Value)
	}
	switch {
	case c.failure != nil:
	case c.aliased > maxAliased:
		c.failure = &mistake{line: n.Line, message: fmt.Sprintf("aliases repeat more than the limit of %d values and bytes", maxAliased)}
	case n.Kind == yaml.AliasNode:
		v = c.convert(n.Alias, depth, true)
		v.row = int32(n.Line)
	case n.Kind == yaml.ScalarNode:
		v.text = n.Value
		if n.Tag != "!!null" {
			v.kind = scalar
		}
	case depth > maxDepth:
		c.failure = tooDeep(n.Line)
	default:
		v.kind, v.items = list, make([]value, len(n.Content))
		for i, item := range n.Content {
			v.items[i] = c.convert(item, depth+1, inAlias)
		}
		if n.Kind == yaml.MappingNode {
			v.kind = mapping
			v.merge()
		}
	}
	return v
}

// merge replaces the key "<<" by the keys of the mappings that it holds, where
// v lacks them. If it holds anything else it stays, as an unknown key.
func (v *value) merge() {
	merged := v.get("<<")
	if merged == nil {
		return
	}
	sources := []value{*merged}
	if merged.kind == list {
		sources = merged.items
	}
	var items []value
	seen := map[string]bool{}
	for key, item := range v.pairs {
		if item != merged {
			items, seen[key.text] = append(items, *key, *item), true
		}
	}
	for _, source := range sources {
		if source.kind != mapping {
			return
		}
		for key, item := range source.pairs {
			if !seen[key.text] {
				items, seen[key.text] = append(items, *key, *item), true
			}
		}
	}
	v.items = items
}
