package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
)

func TestAStalledLogHoldsUpNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		q := &logQueue{out: writer}
		q.resumed = func(dropped uint64) { fmt.Fprintln(q, "dropped", dropped) }
		fmt.Fprintln(q, "first")
		synctest.Wait()
		line := strings.Repeat("x", maxQueuedLogBytes/4-1) + "\n"
		for range 7 {
			fmt.Fprint(q, line)
		}
		q.flush() // gives up

		var got bytes.Buffer
		go func() { _, _ = got.ReadFrom(reader) }()
		q.flush()
		writer.Close()
		synctest.Wait()
		if want := "first\n" + strings.Repeat(line, 4) + "dropped 3\n"; got.String() != want {
			t.Errorf("the log has %d bytes, want %d", got.Len(), len(want))
		}

		fmt.Fprintln(q, "to a closed pipe")
		q.flush()
		if n := q.droppedLines(); n != 4 {
			t.Errorf("%d lines count as dropped, want 4", n)
		}
	})
}
