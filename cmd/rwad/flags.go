package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// choiceFlag adds a flag whose value the shell can complete from names.
func choiceFlag(cmd *cobra.Command, flag, usage string, names []string, set func(string) error) {
	cmd.Flags().Func(flag, usage, set)
	completeFlag(cmd, flag, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
}

// setEnum sets a protobuf enum from a name in package rwa, of which the enum's
// own name is the upper-case form.
func setEnum[E ~int32, T fmt.Stringer](field *E, parse func(string) (T, error), prefix string, values map[string]int32) func(string) error {
	return func(text string) error {
		parsed, err := parse(strings.ToLower(text))
		if err != nil {
			return err
		}
		value, ok := values[prefix+strings.ToUpper(strings.ReplaceAll(parsed.String(), "-", "_"))]
		if !ok {
			return fmt.Errorf("%q is not in the API", text)
		}
		*field = E(value)
		return nil
	}
}

func setName(field *string) func(string) error {
	return func(name string) error {
		*field = name
		return checkName(name)
	}
}

func wholeNumber(text string, least, most uint64) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%q is not a whole number from %d to %d", text, least, most)
	}
	return n, nil
}

func amount(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x < 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a number of 0 or more", text)
	}
	return x, nil
}

// firstGiven returns the first of some flags that is on the command line, or "".
func firstGiven(cmd *cobra.Command, flags ...string) string {
	for _, flag := range flags {
		if cmd.Flags().Changed(flag) {
			return flag
		}
	}
	return ""
}

// setOnce is setName for a flag that might be taken to add up when repeated.
func setOnce(field *string) func(string) error {
	return func(name string) error {
		if *field != "" {
			return errors.New("give it only once")
		}
		return setName(field)(name)
	}
}
