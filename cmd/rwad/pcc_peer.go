package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/pcep"
)

// pccPeerFlags say how to reach a PCE.
type pccPeerFlags struct {
	address, source, dialect string
	timeout                  time.Duration
	points                   pccPoints
	tls                      tlsFlags
	md5File, dumpFile        string
}

func (p *pccPeerFlags) addFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&p.address, "pce", fmt.Sprintf("127.0.0.1:%d", pcep.Port), "the PCE's `ADDRESS`")
	f.StringVar(&p.source, "source", "", "connect from this `IP`; a PCE keeps one session for each")
	f.StringVar(&p.dialect, "dialect", "rfc", "whose numbers to use where they collide: rfc or draft")
	f.DurationVar(&p.timeout, "timeout", time.Minute, "how long to wait for the session and the reply")
	f.StringVar(&p.tls.cert, "tls-cert", "", "use PCEPS, with the certificate in this PEM `FILE`")
	f.StringVar(&p.tls.key, "tls-key", "", "the PEM `FILE` with that certificate's key")
	f.StringVar(&p.tls.ca, "tls-ca", "", "the PEM `FILE` of the authorities that vouch for the PCE")
	f.StringVar(&p.tls.name, "tls-name", "", "the `NAME` in the PCE's certificate, if it is not the host of --pce")
	f.StringVar(&p.md5File, "md5-key-file", "", "sign the connection with the TCP-MD5 key in this `FILE`")
	p.points.addFlag(cmd)
}

func (p *pccPeerFlags) parse() (peer *pcc.Peer, err error) {
	peer = &pcc.Peer{Address: p.address, Timeout: p.timeout}
	d := &peer.Dialer
	if p.timeout <= 0 {
		return nil, fmt.Errorf("--timeout: %v is not above zero", p.timeout)
	}
	if p.source != "" {
		d.Source, err = netip.ParseAddr(p.source)
		if err != nil {
			return nil, fmt.Errorf("--source: %q is not an IP address", p.source)
		}
	}
	d.Config.CodePoints, err = pcc.CodePoints(p.points)
	if err != nil {
		return nil, err
	}
	if p.tls != (tlsFlags{}) {
		config, err := p.tlsConfig()
		if err != nil {
			return nil, err
		}
		d.Config.Secure = pcep.TLS{Config: config}.Connect
	}
	if p.md5File != "" {
		key, err := textfile.ReadFile(p.md5File)
		if err != nil {
			return nil, fmt.Errorf("--md5-key-file: %w", err)
		}
		key = bytes.TrimRight(key, "\r\n")
		if len(key) == 0 {
			return nil, fmt.Errorf("--md5-key-file: %s is empty", p.md5File)
		}
		d.Control = pcep.MD5Control(key)
	}
	peer.Draft, err = pcc.Choice("dialect", p.dialect, map[string]bool{"rfc": false, "draft": true})
	return peer, err
}

func (p *pccPeerFlags) tlsConfig() (*tls.Config, error) {
	if p.tls.cert == "" || p.tls.key == "" || p.tls.ca == "" {
		return nil, errors.New("PCEPS needs all of --tls-cert, --tls-key and --tls-ca")
	}
	return p.tls.config()
}

// ask returns a result for each request, and writes the file of --dump.
func (p *pccPeerFlags) ask(ctx context.Context, peer *pcc.Peer, requests ...*pcep.Message) ([]pcep.Result, error) {
	results, err := peer.Ask(ctx, requests...)
	if err != nil {
		return nil, err
	}
	return results, p.dump(requests, results, peer.Points())
}

// pccPoints holds the values of --code-point.
type pccPoints []string

func (p *pccPoints) addFlag(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar((*[]string)(p), "code-point", nil, "`NAME=NUMBER` for one that the drafts leave blank, such as rp_route_flag=0x800000")
}
