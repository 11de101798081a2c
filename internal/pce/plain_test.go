package pce

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/pce/policy"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

// nearlyPlain returns requests that are mostly plain, in runs with the same flags.
func nearlyPlain(random *rand.Rand, network *topology.Topology, n int) (wire []byte) {
	sometimes := func() bool { return random.IntN(16) == 0 }
	address := func() netip.Addr {
		if sometimes() {
			return netip.AddrFrom4([4]byte{192, 0, 2, byte(random.IntN(4))}) // an interface, or unknown
		}
		return network.Nodes()[random.IntN(len(network.Nodes()))].RouterID
	}
	common := []pcep.RPFlags{
		0, 3, pcep.RPBidirectional, pcep.RPReoptimize, pcep.RPSupplyOF, routeOnly, assignOnly, both,
		pcep.RPGranularityNode, pcep.RPGranularityLink, pcep.RPGranularityLabel,
	}
	var flags pcep.RPFlags
	for id := range uint32(n) {
		if random.IntN(4) == 0 {
			flags = common[random.IntN(len(common))] | common[random.IntN(3)]
			if random.IntN(4) == 0 {
				flags |= 1 << random.IntN(32)
			}
		}
		head := rp(id+1, flags)
		head.Process, head.Ignored = !sometimes(), sometimes()
		m := pcreq(head, &pcep.EndPoints{Header: pcep.Header{Process: !sometimes()}, Source: address(), Destination: address()})
		switch {
		case sometimes():
			m.Objects = append(m.Objects, &pcep.Metric{Header: must, Type: pcep.MetricTE, Computed: true})
		case sometimes():
			m.Objects[1] = &pcep.Metric{Header: must, Type: pcep.MetricTE} // as long as END-POINTS
		}
		wire = check(m.Append(wire, nil))
	}
	return wire
}

// A session that is traced decodes every message, and so shows what the shortcut must say.
func TestPlainRequestsGetTheGeneralAnswers(t *testing.T) {
	numbered, flexible := square().Spec(), square().Spec()
	numbered.Links[0].FromAddress, numbered.Links[0].ToAddress = ip("2001:db8:1::1"), ip("2001:db8:1::2")
	numbered.Links[2].FromAddress, numbered.Links[2].ToAddress = ip("192.0.2.3"), ip("192.0.2.4")
	flexible.Grid = check(wavelength.NewFlexGrid(wavelength.Flex{Slices: 32}))
	networks := []*topology.Topology{square(), check(topology.New(numbered)), loaded("nsfnet", 0.8), check(topology.New(flexible))}

	tracing := logrus.New()
	tracing.SetOutput(io.Discard)
	tracing.SetLevel(logrus.DebugLevel)
	for name, settings := range map[string]policy.Settings{
		"default":      {},
		"routes":       {DefaultMode: new(rwa.ModeRoute)},
		"no RWA":       {RWA: new(false)},
		"objective":    {DefaultObjective: new(pcep.OFMinLoad), DiscloseObjective: new(false)},
		"algorithm":    {Algorithm: new(check(rwa.ParseAlgorithm("most-used")))},
		"draft":        {Dialect: new(policy.DialectDraft)},
		"regenerators": {Regenerators: new(true)},
	} {
		t.Run(name, func(t *testing.T) {
			const requests = 150
			settings.GlobalOptimization = new(name == "default")
			db, random := ted.New(networks[0]), rand.New(rand.NewPCG(7, uint64(len(name))))
			connect := func(log logrus.FieldLogger) (*Server, func([]byte) []string) {
				server := New(db, Options{Log: log, Policy: policy.Policy{Default: settings}})
				conn := check(net.Dial("tcp", serve(t, server.Serve)))
				t.Cleanup(func() { _ = conn.Close() })
				_ = conn.SetDeadline(time.Now().Add(time.Minute))
				f := greet(conn)
				return server, func(wire []byte) (answers []string) {
					check(f.Write(wire))
					for len(answers) < requests {
						m := check(pcep.Parse(f.next()))
						if m.Type == pcep.MessageReply || m.Type == pcep.MessageError {
							answers = append(answers, fmt.Sprintf("%x", f.buf[:be.Uint16(f.buf[2:])]))
						}
					}
					slices.Sort(answers) // those of the optimizer come when they are ready
					return answers
				}
			}
			short, askShort := connect(nil)
			general, askGeneral := connect(tracing)
			compare := func() {
				wire := nearlyPlain(random, db.Snapshot().Topology(), requests)
				want := askGeneral(wire)
				for i, got := range askShort(wire) {
					if got != want[i] {
						t.Fatalf("got %s\nwant %s", got, want[i])
					}
				}
			}
			for _, network := range networks {
				check(db.Replace(t.Context(), network, ted.ReplaceOptions{}))
				compare()
				lit := check(db.Reserve(t.Context(), db.Snapshot().Topology(), ted.Reservation{}, &rwa.Request{From: 0, To: 2}))
				compare()
				check(db.Remove(t.Context(), lit.Lightpath.ID))
			}
			await(t, "the same counters", func() bool {
				got, want := short.Totals().Counters, general.Totals().Counters
				got.Sent[pcep.MessageKeepalive], want.Sent[pcep.MessageKeepalive] = 0, 0
				return got == want && got.Requests == uint64(2*len(networks)*requests)
			})
		})
	}
}
