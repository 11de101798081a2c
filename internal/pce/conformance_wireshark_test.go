package pce

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/internal/testenv"
	"github.com/rwad/rwad/pcep"
)

// A capture collects messages in the form that text2pcap reads.
type capture struct {
	mu   sync.Mutex
	dump strings.Builder
}

// trace returns a [pcep.Config.Trace] that keeps the messages for which keep is true.
func (c *capture) trace(keep func(m *pcep.Message, sent bool) bool) func(*pcep.Message, bool) {
	return func(m *pcep.Message, sent bool) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if keep(m, sent) {
			fmt.Fprintf(&c.dump, "000000 % x\n", check(m.Append(nil, nil)))
		}
	}
}

// decode returns a line for each message, with those of the fields that Wireshark finds in it.
func (c *capture) decode(t *testing.T, fields ...string) string {
	tshark, text2pcap := testenv.Need(t, "tshark"), testenv.Need(t, "text2pcap")
	c.mu.Lock()
	defer c.mu.Unlock()
	text, packets := filepath.Join(t.TempDir(), "dump"), filepath.Join(t.TempDir(), "packets")
	if err := os.WriteFile(text, []byte(c.dump.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	check(exec.Command(text2pcap, "-q", "-T", "4189,40000", text, packets).Output())
	args := []string{"-r", packets, "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var lines []string
	for line := range strings.Lines(string(check(exec.Command(tshark, args...).Output()))) {
		var words []string
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			if value != "" {
				words = append(words, strings.TrimPrefix(fields[i], "pcep.")+"="+value)
			}
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return strings.Join(lines, "\n")
}

// Wireshark reads each type of message that the PCE sends in a session. Of
// RFC 8779 and RFC 8780 it checks only the framing.
func TestWiresharkDecodesWhatIsSent(t *testing.T) {
	var c capture
	received := c.trace(func(_ *pcep.Message, sent bool) bool { return !sent })
	connect := func(s policy.Settings) *pcep.Client {
		asked := c.trace(func(m *pcep.Message, _ bool) bool { return m.Type == pcep.MessageRequest })
		server := New(ted.New(square()), Options{Policy: policy.Policy{Default: s}, DialAssigner: pcep.Dialer{Config: pcep.Config{Trace: asked}}})
		return dialWith(t, server, &pcep.Dialer{Config: pcep.Config{Trace: received, TLVs: []pcep.TLV{&pcep.GMPLSCapability{}}}})
	}
	ac := ends('A', 'C')

	client := connect(policy.Settings{})
	do(t, client, pcreq(
		rp(1, duplex|pcep.RPSupplyOF), ac, computed(pcep.MetricTE),
		rp(2, both), ends('A', 'F'),
		rp(3, 0), ac, gbps(400),
		rp(4, pcep.RPGranularityNode), ac,
		rp(5, 0), ac, &pcep.WA{Header: must},
		rp(6, 0), generalized(endAt('A'), endAt('X')),
		rp(7, 0),
		rp(8, 0, &pcep.PathSetupType{Type: 1}), ac))
	<-client.Session().Context().Done()

	client = connect(policy.Settings{RWA: new(false), Rate: new(0.01), PeerKeepalive: &policy.TimerRange{Max: 10 * time.Second}})
	do(t, client, pcreq(rp(1, both), ac, rp(2, both), ac))
	client.Close()

	client = connect(policy.Settings{Assigner: &policy.Assigner{Address: serve(t, newServer(square()).Serve)}})
	do(t, client, pcreq(rp(1, both), ac))
	client.Close()

	const want = `msg=1 object=1 tlv.type=16,4,45
msg=2
msg=4 object=2,7,21,6 subobj.label_control.label=24000002,24000001,24000002,24000001 obj.of.code=1 obj.metric.metric_value=2
msg=4 object=2,3 tlv.type=1,65524
msg=4 object=2,3,5
msg=4 object=2,7
msg=4 object=2,7
msg=4 object=2,3,4 tlv.type=1
msg=6 object=2,13 error.type=6
msg=6 object=2,13 error.type=21
msg=7 object=15 obj.close.reason=1
msg=1 object=1 tlv.type=16,4,45
msg=6 object=13,1 tlv.type=45 error.type=1
msg=2
msg=6 object=2,13,13 error.type=5,252
msg=5 object=2,12,12
msg=1 object=1 tlv.type=16,4,45
msg=2
msg=3 object=2,4,42,7
msg=4 object=2,7 subobj.label_control.label=24000002,24000002`
	got := c.decode(t, "pcep.msg", "pcep.object", "pcep.tlv.type", "pcep.subobj.label_control.label", "pcep.obj.of.code",
		"pcep.obj.metric.metric_value", "pcep.error.type", "pcep.obj.close.reason", "_ws.malformed")
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// Wireshark does not know the hop attributes subobject, so this checks its length alone.
func TestWiresharkStepsOverARegenerator(t *testing.T) {
	var c capture
	route := eroOf(port('B', 2), label(1), pcep.RegeneratorHop(), port('C', 2), label(3), node('D'))
	c.trace(func(*pcep.Message, bool) bool { return true })(&pcep.Message{Type: pcep.MessageReply, Objects: []pcep.Object{rp(1, 0), route}}, true)
	if got := c.decode(t, "pcep.subobj.label_control.label", "_ws.malformed"); got != "subobj.label_control.label=24000001,24000003" {
		t.Errorf("got %s", got)
	}
}
