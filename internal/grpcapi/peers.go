package grpcapi

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/pce"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
)

// A PCE is where ListPeers gets its answer.
type PCE interface {
	Sessions() []Peer
	Totals() pce.Totals
}

// A Peer is a session and its protection.
type Peer struct {
	pce.Peer
	TLS *rwav1.PeerTLS // nil in the clear
	MD5 bool
}

// DescribeTLS describes a connection whose peer has presented a certificate.
func DescribeTLS(state tls.ConnectionState) *rwav1.PeerTLS {
	leaf := state.PeerCertificates[0]
	names := slices.Clone(leaf.DNSNames)
	for _, ip := range leaf.IPAddresses {
		names = append(names, ip.String())
	}
	for _, uri := range leaf.URIs {
		names = append(names, uri.String())
	}
	// A protobuf string that is not UTF-8 would fail the whole answer.
	for i := range names {
		names[i] = strings.ToValidUTF8(names[i], "?")
	}
	return &rwav1.PeerTLS{
		Version: tls.VersionName(state.Version), CipherSuite: tls.CipherSuiteName(state.CipherSuite),
		Subject: strings.ToValidUTF8(leaf.Subject.String(), "?"), Issuer: strings.ToValidUTF8(leaf.Issuer.String(), "?"),
		Names: names, Fingerprint: fmt.Sprintf("%x", sha256.Sum256(leaf.Raw)),
	}
}

var sessionStates = map[pcep.State]rwav1.SessionState{
	pcep.StateIdle:     rwav1.SessionState_SESSION_STATE_IDLE,
	pcep.StateOpenWait: rwav1.SessionState_SESSION_STATE_OPEN_WAIT,
	pcep.StateKeepWait: rwav1.SessionState_SESSION_STATE_KEEP_WAIT,
	pcep.StateUp:       rwav1.SessionState_SESSION_STATE_UP,
}

func (s *service) ListPeers(context.Context, *rwav1.ListPeersRequest) (*rwav1.ListPeersResponse, error) {
	out := &rwav1.ListPeersResponse{}
	if s.pce == nil {
		return out, nil
	}
	for _, p := range s.pce.Sessions() {
		peer := &rwav1.Peer{
			Address: p.Address.String(), Groups: p.Groups, State: sessionStates[p.State], Dialect: p.Dialect, Tls: p.TLS, TcpMd5: p.MD5,
			Local: capabilitiesMessage(p.Local), Remote: capabilitiesMessage(p.Remote),
			Overloaded: p.Overloaded, QueuedBytes: uint64(p.Queued), Counters: countersMessage(&p.Counters),
		}
		if !p.UpSince.IsZero() {
			peer.UpSince = timestamppb.New(p.UpSince)
		}
		out.Peers = append(out.Peers, peer)
	}
	t := s.pce.Totals()
	out.Totals = &rwav1.PeerTotals{SetupOk: t.SetupOK, SetupFailed: t.SetupFailed, Refused: t.Refused, Counters: countersMessage(&t.Counters)}
	return out, nil
}

func (s *service) ClearReports(ctx context.Context, in *rwav1.ClearReportsRequest) (*rwav1.ClearReportsResponse, error) {
	if in.GetPeer() == "" {
		return nil, within("peer", errRequired)
	}
	peer, err := netip.ParseAddr(in.GetPeer())
	if err != nil {
		return nil, invalid("peer", "%.100q is not an IP address without a port", in.GetPeer())
	}
	cleared, err := s.db.ClearReports(ctx, peer.Unmap().String())
	if err != nil {
		return nil, err
	}
	return &rwav1.ClearReportsResponse{Cleared: uint32(cleared)}, nil
}

func capabilitiesMessage(c pce.Capabilities) *rwav1.PeerCapabilities {
	out := &rwav1.PeerCapabilities{
		SessionId: uint32(c.SessionID), KeepaliveSeconds: uint32(c.Keepalive / time.Second), DeadTimerSeconds: uint32(c.DeadTimer / time.Second),
		Stateful: c.Stateful, Gmpls: c.GMPLS,
	}
	for _, code := range c.Objectives {
		out.Objectives = append(out.Objectives, uint32(code))
	}
	return out
}

func countersMessage(c *pce.Counters) *rwav1.PeerCounters {
	byObjective := byKey(c.ByObjective[:], func(i int) uint32 { return uint32(i) })
	maps.Copy(byObjective, byKey(c.ByPrivateObjective[:], func(i int) uint32 { return uint32(pce.OFMinWavelengths) + uint32(i) }))
	return &rwav1.PeerCounters{
		Sent: byKey(c.Sent[:], messageName), Received: byKey(c.Received[:], messageName),
		ByMode:      byKey(c.ByMode[:], func(i int) string { return rwa.Mode(i).String() }),
		ByObjective: byObjective,

		Corrupt: c.Corrupt, Requests: c.Requests, Sets: c.Sets, SetRequests: c.SetRequests, Pending: c.Pending,
		EroSent: c.EROSent, NoPathSent: c.NoPathSent, CancelSent: c.CancelSent, ErrorSent: c.ErrorSent,
		CancelReceived: c.CancelReceived, UnknownRequests: c.UnknownRequests, Abandoned: c.Abandoned,
		PolicyRefusals: c.PolicyRefusals, NoRoute: c.NoRoute, NoWavelength: c.NoWavelength, SearchLimit: c.SearchLimit,
		NoMigration: c.NoMigration, Unavailable: c.Unavailable, SetsSolved: c.SetsSolved, SyncTimeouts: c.SyncTimeouts,
		Overloads: c.Overloads, Reports: c.Reports, Clashes: c.Clashes, OutOfReach: c.OutOfReach,
	}
}

func messageName(i int) string {
	if i == 0 {
		return "unknown"
	}
	return pcep.MessageType(i).String()
}

func byKey[K comparable](counts []uint64, key func(int) K) map[K]uint64 {
	m := map[K]uint64{}
	for i, n := range counts {
		if n != 0 {
			m[key(i)] = n
		}
	}
	return m
}
