package main

import (
	"fmt"
	"io"
	"os"
	"strings"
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

// progressBar shows how far work has come, and how long the rest takes at the same pace.
func progressBar(done, total int64, elapsed time.Duration) string {
	const width, longest = 24, 1000 * time.Hour
	part := min(float64(done)/float64(max(total, 1)), 1)
	full := int(part * width)
	bar := fmt.Sprintf("[%s%s] %d%%", strings.Repeat("#", full), strings.Repeat("-", width-full), int(100*part))
	if left := float64(elapsed) * (1 - part) / part; left < float64(longest) {
		return fmt.Sprintf("%s, %v left", bar, time.Duration(left).Round(time.Second))
	}
	return bar
}
