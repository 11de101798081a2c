// Package hexdump reads bytes back from the ways that tools print them.
package hexdump

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// MaxSize is the most bytes that a dump may stand for.
const MaxSize = 4 << 20

var (
	// Neither a PCEP message nor a PCED TLV starts with two zero bytes, so those are an offset.
	firstOffset = regexp.MustCompile(`^\s*(0{4,}\s|(0x)?[[:xdigit:]]{4,}:\s)`)
	offsetLine  = regexp.MustCompile(`^(\s*)(?:0x)?([[:xdigit:]]{4,16})(:?)(?:\s+(.*))?$`)
	comment     = regexp.MustCompile(`/\*.*?\*/|//.*|#.*|^.*=\s*\{|\};?`)

	errTooLong = fmt.Errorf("more than %d bytes", MaxSize)
)

// Parse reads plain hex, which may be split by spaces, colons or commas or be a
// C array or string, or the numbered lines of xxd, hexdump -C and Wireshark.
// An error names the line.
func Parse(text string) ([]byte, error) {
	var d dump
	var read func(string) error
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimRightFunc(line, unicode.IsSpace)
		if line == "" || strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		if read == nil {
			read = d.plain
			if firstOffset.MatchString(line) {
				read = d.numbered
			}
		}
		err := read(line)
		if err == nil && len(d.bytes) > MaxSize {
			err = errTooLong
		}
		if err != nil {
			return nil, fmt.Errorf("line %d, at byte %d: %w", number, len(d.bytes), err)
		}
	}
	switch {
	case d.repeating:
		return nil, fmt.Errorf("line %d: no offset follows the *", number)
	case len(d.bytes) == 0:
		return nil, errors.New("no hex digits")
	}
	return d.bytes, nil
}

type dump struct {
	bytes     []byte
	last      []byte    // the previous line's bytes
	repeating bool      // a * stands for more of them
	next      [2]uint64 // the offset due; Wireshark indents one direction of a stream, and counts it apart
}

func (d *dump) plain(line string) error {
	separator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`:,"\`, r) }
	line = strings.ReplaceAll(comment.ReplaceAllString(line, " "), `\x`, " ")
	for word := range strings.FieldsFuncSeq(line, separator) {
		if err := d.add(strings.TrimPrefix(strings.ToLower(word), "0x")); err != nil {
			return err
		}
	}
	return nil
}

func (d *dump) add(word string) error {
	b, err := hex.DecodeString(word)
	switch {
	case errors.Is(err, hex.ErrLength):
		return fmt.Errorf("%.40q has an odd number of digits", word)
	case err != nil:
		return fmt.Errorf("%.40q is not hex", word)
	}
	d.bytes = append(d.bytes, b...)
	return nil
}

func (d *dump) numbered(line string) error {
	if strings.TrimSpace(line) == "*" && len(d.last) > 0 {
		d.repeating = true
		return nil
	}
	parts := offsetLine.FindStringSubmatch(line)
	if parts == nil {
		return fmt.Errorf("%.40q does not start with an offset", line)
	}
	next, colon := &d.next[min(len(parts[1]), 1)], parts[3] != ""
	offset, err := strconv.ParseUint(parts[2], 16, 64)
	if err != nil {
		return err
	}
	for ; d.repeating && *next < offset; *next += uint64(len(d.last)) {
		d.bytes = append(d.bytes, d.last...)
		if len(d.bytes) > MaxSize {
			return errTooLong
		}
	}
	if offset != *next && (d.repeating || offset != 0 && len(d.bytes) > 0) { // at zero, another dump starts
		return fmt.Errorf("offset %#x, want %#x", offset, *next)
	}
	start := len(d.bytes)
	for word := range strings.FieldsSeq(hexColumn(parts[4])) {
		if !colon && len(word) > 2 {
			return fmt.Errorf("%.40q is not one byte; hexdump needs -C, or it swaps them", word)
		}
		if err := d.add(word); err != nil {
			return err
		}
	}
	d.last, d.repeating = d.bytes[start:], false
	*next = offset + uint64(len(d.last))
	return nil
}

// hexColumn cuts off the column of characters, which may itself look like hex.
// It starts at the first wide gap, other than the one after eight single bytes.
func hexColumn(line string) string {
	const half = len("00 01 02 03 04 05 06 07")
	left, right, _ := strings.Cut(line, "  ")
	if word, _, _ := strings.Cut(right, " "); len(left) == half && left[2] == ' ' && len(word) == 2 {
		right, _, _ = strings.Cut(right, "  ")
		return left + " " + right
	}
	return left
}
