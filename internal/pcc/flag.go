package pcc

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rwad/rwad/internal/suggest"
)

// Choice returns what a flag's value names, or an error that lists the choices.
func Choice[T any](flag, name string, choices map[string]T) (T, error) {
	value, ok := choices[name]
	if !ok {
		return value, fmt.Errorf("--%s: %w", flag, suggest.Choice("value", name, slices.Values(slices.Sorted(maps.Keys(choices)))))
	}
	return value, nil
}

// parseEach parses each value of a flag, and names the flag in an error.
func parseEach[T any](flag string, texts []string, parse func(string) (T, error)) (values []T, err error) {
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		values = append(values, value)
	}
	return values, nil
}
