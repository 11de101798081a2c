package textfile

import (
	"fmt"
	"strings"
)

// MaxValues bounds the values in a document.
const MaxValues = 16_000_000

// CheckJSONSize refuses JSON with too many values, counted by its commas, before a decoder gives each its memory.
func CheckJSONSize(text string) error {
	if strings.Count(text, ",") > MaxValues {
		return fmt.Errorf("the file holds more than the limit of %d values", MaxValues)
	}
	return nil
}
