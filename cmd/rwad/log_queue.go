package main

import (
	"bytes"
	"io"
	"sync"
	"time"
)

const (
	// maxQueuedLogBytes has room for the lines of the largest single change.
	maxQueuedLogBytes = 16 << 20
	// logFlushTimeout is how long a server that stops waits for its last lines to be taken.
	logFlushTimeout = 2 * time.Second
)

// A logQueue stands between the server and its log's reader, which may stall.
// Write never waits: lines are queued for a goroutine of their own, and those
// that find the queue full are dropped and counted.
type logQueue struct {
	out io.Writer
	// resumed is told how many lines were dropped, once out takes lines again. It may call Write.
	resumed func(dropped uint64)

	mu                sync.Mutex
	queued            []byte
	drained           chan struct{} // nil unless the goroutine runs, and closed when it ends
	dropped, reported uint64
}

// Write queues one line.
func (q *logQueue) Write(line []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.queued)+len(line) > maxQueuedLogBytes {
		q.dropped++
		return len(line), nil
	}
	q.queued = append(q.queued, line...)
	if q.drained == nil {
		q.drained = make(chan struct{})
		go q.drain()
	}
	return len(line), nil
}

func (q *logQueue) drain() {
	for lines := q.take(); len(lines) > 0; lines = q.take() {
		n, err := q.out.Write(lines)
		q.mu.Lock()
		q.dropped += uint64(bytes.Count(lines[n:], []byte("\n")))
		var unreported uint64
		if err == nil && len(q.queued) <= maxQueuedLogBytes/2 { // so that the report has room
			unreported, q.reported = q.dropped-q.reported, q.dropped
		}
		q.mu.Unlock()
		if unreported > 0 {
			q.resumed(unreported)
		}
	}
}

// take empties the queue. If it was empty already, the goroutine must end.
func (q *logQueue) take() []byte {
	q.mu.Lock()
	defer q.mu.Unlock()
	lines := q.queued
	q.queued = nil
	if len(lines) == 0 {
		close(q.drained)
		q.drained = nil
	}
	return lines
}

// droppedLines counts the lines that never reached the log.
func (q *logQueue) droppedLines() uint64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.dropped
}

// flush waits until every line is written, or logFlushTimeout has passed.
func (q *logQueue) flush() {
	q.mu.Lock()
	drained := q.drained
	q.mu.Unlock()
	if drained == nil {
		return
	}
	select {
	case <-drained:
	case <-time.After(logFlushTimeout):
	}
}
