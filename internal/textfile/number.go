package textfile

import (
	"fmt"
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
	n, err := parseDecimal(whole + "." + fraction)
	if !hasComma || err != nil {
		return parseDecimal(text)
	}
	if digits := strings.TrimLeft(whole, "+-"); len(fraction) == 3 && len(digits) <= 3 && strings.Trim(digits, "0") != "" {
		return 0, fmt.Errorf("%q is ambiguous; write %s%s or %[2]s.%[3]s", text, whole, fraction)
	}
	return n, nil
}
