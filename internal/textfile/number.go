package textfile

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// parseDecimal reads a finite number with a decimal point.
func parseDecimal(text string) (float64, error) {
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || strings.ContainsAny(text, "nNxX_") { // Inf, NaN and Go's own spellings
		return 0, fmt.Errorf("%.64q is not a number such as 80.5", text)
	}
	return n, nil
}

// Number reads a finite number with a decimal point or a decimal comma. It
// refuses one such as 1,200, where the comma may group thousands.
func Number(text string) (float64, error) {
	whole, fraction, hasComma := strings.Cut(strings.TrimSpace(text), ",")
	if !hasComma {
		return parseDecimal(text)
	}
	n, err := parseDecimal(whole + "." + fraction)
	if err != nil {
		return parseDecimal(text)
	}
	if err := refuseGrouped(text, ","); err != nil {
		return 0, err
	}
	return n, nil
}

// refuseGrouped refuses a number in which a mark may either group thousands or start the fraction.
func refuseGrouped(text, mark string) error {
	whole, fraction, _ := strings.Cut(strings.TrimSpace(text), mark)
	digits := strings.TrimLeft(whole, "+-")
	if len(fraction) != 3 || len(digits) > 3 || strings.Trim(digits, "0") == "" || strings.Trim(digits+fraction, "0123456789") != "" {
		return nil
	}
	if mark == "." {
		return fmt.Errorf("%q is ambiguous; write %s%s or %[2]s.%[3]s0", text, whole, fraction)
	}
	return fmt.Errorf("%q is ambiguous; write %s%s or %[2]s.%[3]s", text, whole, fraction)
}

// Whole reads a whole number from least to most. A spreadsheet may have given it
// a fraction of zeros, but 1.000 and 1,000 are refused as ambiguous.
func Whole(text string, least, most int64) (int64, error) {
	if err := cmp.Or(refuseGrouped(text, "."), refuseGrouped(text, ",")); err != nil {
		return 0, err
	}
	n, err := Number(text)
	if err != nil || n != math.Trunc(n) || n < float64(least) || n > float64(most) {
		return 0, fmt.Errorf("%.64q is not a whole number from %d to %d", text, least, most)
	}
	return int64(n), nil
}
