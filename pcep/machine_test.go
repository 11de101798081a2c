package pcep

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A rig runs a machine on a fake clock, and logs what it does.
type rig struct {
	machine
	config Config
	now    time.Time
	seen   State
	log    []string
}

var epoch = time.Unix(0, 0)

func (r *rig) begin(config Config) {
	*r = rig{config: config.withDefaults(), now: epoch}
	r.start(r.now, &r.config, 1)
	r.record()
}

func (r *rig) record() {
	at := r.now.Sub(epoch).Seconds()
	for _, m := range r.out {
		r.log = append(r.log, fmt.Sprintf("%gs sends %s", at, brief(m)))
	}
	r.out = nil
	if r.state != r.seen {
		r.seen = r.state
		line := fmt.Sprintf("%gs %v", at, r.state)
		if r.end != nil && r.end.ByPeer {
			line += " by the peer"
		}
		r.log = append(r.log, line)
	}
}

func (r *rig) feed(wire []byte) {
	if m, err := Parse(wire); err != nil {
		r.malformed(err)
	} else {
		r.receive(r.now, m)
	}
	r.record()
}

// pass moves the clock, and stops at each deadline as a timer would.
func (r *rig) pass(t *testing.T, d time.Duration) {
	until := r.now.Add(d)
	for at := r.deadline(); !at.IsZero() && !at.After(until); at = r.deadline() {
		if at.After(r.now) {
			r.now = at
		}
		r.tick(r.now)
		r.record()
		if next := r.deadline(); !next.IsZero() && !next.After(r.now) {
			t.Fatalf("the timer spins after %q", r.log)
		}
	}
	r.now = until
}

// brief writes a message as transcripts do.
func brief(m *Message) string {
	s := m.Type.String()
	for _, o := range m.Objects {
		switch o := o.(type) {
		case *Open:
			s += fmt.Sprintf(" timers=%d/%d", o.Keepalive, o.DeadTimer)
		case *Error:
			s += fmt.Sprintf(" error=%d/%d", o.Code.Type(), o.Code.Value())
		case *Close:
			s += fmt.Sprintf(" reason=%d", o.Reason)
		case *RP:
			s += fmt.Sprintf(" id=%d", o.ID)
		}
	}
	return s
}

// setting splits a word such as "timers=30/120".
func setting(word string) (name string, a, b uint8) {
	name, value, _ := strings.Cut(word, "=")
	_, _ = fmt.Sscanf(value, "%d/%d", &a, &b) // either number may be absent
	return name, a, b
}

// unbrief is the inverse of brief. It also takes hex.
func unbrief(t testing.TB, text string) []byte {
	words := strings.Fields(text)
	typ := slices.Index(messageNames[:], words[0])
	if typ < 0 {
		return unhex(text)
	}
	m := message(MessageType(typ))
	for _, word := range words[1:] {
		name, a, b := setting(word)
		m.Objects = append(m.Objects, map[string]Object{
			"timers": &Open{Version: 1, Keepalive: a, DeadTimer: b}, "error": &Error{Code: NewErrorCode(a, b)},
			"reason": &Close{Reason: CloseReason(a)}, "id": &RP{Header: process, ID: uint32(a)},
		}[name])
	}
	return encode(t, m)
}

// wantKeepalive proposes timers to a peer whose Keepalive is below least, and refuses one with none.
func wantKeepalive(least uint8) func(*Open) (*Open, error) {
	return func(peer *Open) (*Open, error) {
		switch {
		case peer.Keepalive == 0:
			return nil, errors.New("keepalives are required")
		case peer.Keepalive < least:
			return &Open{Keepalive: least, DeadTimer: 4 * least}, nil
		}
		return nil, nil
	}
}

func transcriptConfig(t *testing.T, text string) (c Config) {
	for word := range strings.FieldsSeq(text) {
		switch name, n, _ := setting(word); name {
		case "keepalive":
			c.Keepalive = time.Duration(n) * time.Second
		case "silent":
			c.Keepalive = -1
		case "least-keepalive":
			c.Negotiate = wantKeepalive(n)
		case "stubborn":
			c.AcceptProposal = func(*Open) bool { return false }
		case "max-unknown":
			c.MaxUnknownMessages, c.MaxUnknownRequests = int(n), int(n)
		default:
			t.Fatalf("unknown setting %q", word)
		}
	}
	return c
}

func (r *rig) do(t *testing.T, line string) {
	switch command, rest, _ := strings.Cut(line, " "); command {
	case "connect":
		r.begin(transcriptConfig(t, rest))
	case "up":
		r.begin(transcriptConfig(t, rest))
		r.feed(unbrief(t, "Open timers=30/120"))
		r.feed(unbrief(t, "Keepalive"))
		r.log = nil
	case "receive":
		r.feed(unbrief(t, rest))
	case "wait":
		d, err := time.ParseDuration(rest)
		if err != nil {
			t.Fatal(err)
		}
		r.pass(t, d)
	case "unknown-request":
		id, _ := strconv.Atoi(rest)
		r.unknownRequest(r.now, &RP{ID: uint32(id)})
	case "close":
		r.close(CloseNoReason, nil)
	default:
		t.Fatalf("unknown command %q", line)
	}
	r.record()
}

// TestTranscripts runs testdata/*.txt. A scenario is a paragraph: a title that
// names the clause it shows, then commands. Indented below each command is all
// that the machine does in answer: messages sent, and states entered. "connect"
// starts a machine, and "up" also takes it through a handshake with timers 30/120.
func TestTranscripts(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		t.Fatal("no transcripts")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for scenario := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
			title, want, _ := strings.Cut(scenario, "\n")
			t.Run(strings.TrimPrefix(title, "# "), func(t *testing.T) {
				var r rig
				var got []string
				for line := range strings.SplitSeq(want, "\n") {
					if !strings.HasPrefix(line, " ") {
						r.do(t, line)
						got, r.log = append(got, strings.Join(append([]string{line}, r.log...), "\n  ")), nil
					}
				}
				if got := strings.Join(got, "\n"); got != want {
					t.Errorf("%s: got\n%s\n\nwant\n%s", file, got, want)
				}
			})
		}
	}
}

// FuzzMachine reads its input as steps: seconds to wait, a length, and that many bytes from the peer.
func FuzzMachine(f *testing.F) {
	for _, script := range [][]string{
		{"Open timers=30/120", "Keepalive", "PCReq id=1", "20630004", "Close reason=1"},
		{"Open timers=1/4", "PCErr error=1/4 timers=5/20", "Keepalive", "Open timers=10/40", "StartTLS"},
		{"Open timers=10/0", "Keepalive", "20030008 02120000"},
	} {
		var seed []byte
		for _, text := range script {
			wire := unbrief(f, text)
			seed = append(append(seed, 1, byte(len(wire))), wire...)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		var r rig
		r.begin(Config{Negotiate: wantKeepalive(10)})
		for len(input) >= 2 {
			ended, logged, size := r.end, len(r.log), min(int(input[1]), len(input)-2)
			r.pass(t, time.Duration(input[0])*time.Second)
			r.feed(withLength(input[2 : 2+size]))
			input = input[2+size:]
			switch {
			case (r.state == StateIdle) != (r.end != nil):
				t.Fatalf("state %v with end %v", r.state, r.end)
			case ended != nil && (r.end != ended || len(r.log) != logged):
				t.Fatalf("went on after its end: %q", r.log)
			case r.state == StateUp && (r.peer == nil || !r.localOK || r.peer.Keepalive < 10):
				t.Fatalf("up without a handshake: %q", r.log)
			}
		}
		if r.pass(t, 256*time.Second); r.state != StateIdle && (r.state != StateUp || r.peer.DeadTimer != 0) {
			t.Fatalf("waits for a silent peer for ever: %q", r.log)
		}
	})
}
