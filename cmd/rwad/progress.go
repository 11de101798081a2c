package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

const (
	progressPause = 200 * time.Millisecond
	progressWidth = 79 // a line that wraps could not be drawn over
)

// A progressLine is one line of a terminal that is written again and again. Only one goroutine may use it at a time.
type progressLine struct {
	terminal io.Writer // nil if there is none
	last     time.Time
	shown    bool
}

// newProgressLine returns a line that shows nothing unless w is a terminal.
func newProgressLine(w io.Writer) *progressLine {
	if file, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			return &progressLine{terminal: w, last: time.Now()}
		}
	}
	return &progressLine{}
}

// showf replaces the line, unless it is too soon. Quick work shows nothing at all.
func (p *progressLine) showf(format string, args ...any) {
	if p.terminal == nil || time.Since(p.last) < progressPause {
		return
	}
	p.last, p.shown = time.Now(), true
	fmt.Fprintf(p.terminal, "\r%.*s\x1b[K", progressWidth, printable(fmt.Sprintf(format, args...)))
}

// clear leaves the cursor at the start of an empty line.
func (p *progressLine) clear() {
	if p.shown {
		fmt.Fprint(p.terminal, "\r\x1b[K")
		p.shown = false
	}
}
