package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/pcep"
)

// A pccPeer says how to reach a PCE.
type pccPeer struct {
	address, source, dialect string
	timeout                  time.Duration
	points                   pccPoints
	tls                      tlsFlags
	md5File, dumpFile        string
}

func (p *pccPeer) addFlags(cmd *cobra.Command) {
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

func (p *pccPeer) dialer() (d *pcep.Dialer, err error) {
	d = new(pcep.Dialer)
	if p.timeout <= 0 {
		return nil, fmt.Errorf("--timeout: %v is not above zero", p.timeout)
	}
	if p.source != "" {
		d.Source, err = netip.ParseAddr(p.source)
		if err != nil {
			return nil, fmt.Errorf("--source: %q is not an IP address", p.source)
		}
	}
	d.Config.CodePoints, err = p.points.parse()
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
	draft, err := pccChoice("dialect", p.dialect, map[string]bool{"rfc": false, "draft": true})
	if draft {
		d.Config.TLVs = []pcep.TLV{&pcep.Dialect{Flags: pcep.DialectDraft}}
	}
	return d, err
}

func (p *pccPeer) tlsConfig() (*tls.Config, error) {
	if p.tls.cert == "" || p.tls.key == "" || p.tls.ca == "" {
		return nil, errors.New("PCEPS needs all of --tls-cert, --tls-key and --tls-ca")
	}
	return p.tls.config()
}

// open brings a session up and runs start on it, both within the timeout. On success the caller closes the client.
func (p *pccPeer) open(ctx context.Context, d *pcep.Dialer, start func(context.Context, *pcep.Client) error) (*pcep.Client, error) {
	ctx, cancel := context.WithTimeout(ctx, p.timeout)
	defer cancel()
	client, err := d.Dial(ctx, p.address)
	if err == nil {
		err = start(ctx, client)
		if err != nil {
			client.Close()
		}
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("no answer from %s within %v; see --timeout", p.address, p.timeout)
	}
	return client, err
}

// ask sends requests in a session of their own, and returns a result for each.
func (p *pccPeer) ask(ctx context.Context, d *pcep.Dialer, requests ...*pcep.Message) ([]pcep.Result, error) {
	for _, m := range requests {
		if _, err := m.Append(nil, d.Config.CodePoints); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(requests, pccNeedsGMPLS) {
		d.Config.TLVs = append(d.Config.TLVs, &pcep.GMPLSCapability{})
	}
	var results []pcep.Result
	client, err := p.open(ctx, d, func(ctx context.Context, c *pcep.Client) (err error) {
		results, err = c.Do(ctx, requests...)
		return err
	})
	if err != nil {
		return nil, err
	}
	client.Close()
	return results, p.dump(requests, results, d.Config.CodePoints)
}

// pccPoints holds the values of --code-point.
type pccPoints []string

func (p *pccPoints) addFlag(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar((*[]string)(p), "code-point", nil, "`NAME=NUMBER` for one that the drafts leave blank, such as rp_route_flag=0x800000")
}

func pccSetter[T ~uint8 | ~uint16 | ~uint32](field *T) func(string) error {
	return func(text string) error {
		n, err := strconv.ParseUint(text, 0, 32)
		*field = T(n)
		if err != nil || uint64(*field) != n {
			return fmt.Errorf("%q is not a number from 0 to %d", text, uint32(^T(0)))
		}
		return nil
	}
}

func (p pccPoints) parse() (*pcep.CodePoints, error) {
	c := pcep.DefaultCodePoints()
	setters := map[string]func(string) error{
		"gof_class": pccSetter(&c.ClassGOF), "mso_class": pccSetter(&c.ClassMSO), "gc_class": pccSetter(&c.ClassDraftGC),
		"dialect_tlv": pccSetter(&c.TLVDialect), "lightpath_params_tlv": pccSetter(&c.TLVLightpathParams),
		"rwa_objective_tlv": pccSetter(&c.TLVRWAObjective), "backup_channel_tlv": pccSetter(&c.TLVBackupChannel),
		"failure_detail_tlv": pccSetter(&c.TLVFailureDetail), "error_type": pccSetter(&c.ErrorType),
		"rp_route_flag": pccSetter(&c.RPRoute), "rp_assign_flag": pccSetter(&c.RPAssign), "rp_computed_flag": pccSetter(&c.RPComputed),
		"svec_concurrent_flag": pccSetter(&c.SVECConcurrent),
	}
	for _, setting := range p {
		name, number, _ := strings.Cut(setting, "=")
		set, err := pccChoice("code-point", name, setters)
		if err != nil {
			return nil, err
		}
		if err := set(number); err != nil {
			return nil, fmt.Errorf("--code-point %s: %w", name, err)
		}
	}
	if err := c.Validate(); err != nil {
		return nil, fmt.Errorf("--code-point: %w", err)
	}
	return &c, nil
}
