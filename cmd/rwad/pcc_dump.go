package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/pcep"
)

func (p *pccPeerFlags) offerDump(cmd *cobra.Command) {
	cmd.Flags().Func("dump", "write the requests and replies to this `FILE`, as a hex dump for Wireshark", setOnce(&p.dumpFile))
}

// dump writes the file of --dump, if there is one. Offsets start again with
// each message, which makes each a packet for Wireshark's text2pcap.
func (p *pccPeerFlags) dump(requests []*pcep.Message, results []pcep.Result, points *pcep.CodePoints) error {
	if p.dumpFile == "" {
		return nil
	}
	messages, seen := slices.Clone(requests), map[*pcep.Message]bool{nil: true}
	for _, r := range results {
		if !seen[r.Message] {
			messages, seen[r.Message] = append(messages, r.Message), true
		}
	}
	var text []byte
	for _, m := range messages {
		wire, err := m.Append(nil, points)
		if err != nil {
			return fmt.Errorf("--dump: %w", err)
		}
		for at := 0; at < len(wire); at += 16 {
			text = fmt.Appendf(text, "%04x  % x\n", at, wire[at:min(at+16, len(wire))])
		}
		text = append(text, '\n')
	}
	if err := writeOutput(p.dumpFile, text); err != nil {
		return fmt.Errorf("--dump: %w", err)
	}
	return nil
}
