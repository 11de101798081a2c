package web

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/rwad/rwad/internal/grpcapi"
)

// A sessionList is one page of the PCEP sessions.
type sessionList struct {
	Sessions     []session `json:"sessions"`
	SessionCount int       `json:"sessionCount"`
	SessionPage  int       `json:"sessionPage"` // from 0
	SessionPages int       `json:"sessionPages"`
}

type session struct {
	Address    string    `json:"address"`
	State      string    `json:"state"`
	UpSince    time.Time `json:"upSince,omitzero"`
	Overloaded bool      `json:"overloaded"`
	Stateful   bool      `json:"stateful"`
	TLS        bool      `json:"tls"`
	MD5        bool      `json:"md5"`
	Paths      uint64    `json:"paths"`
	NoPaths    uint64    `json:"noPaths"`
	Reports    uint64    `json:"reports"`
}

// listSessions returns the page with a number, or the last if there are fewer.
func listSessions(peers []grpcapi.Peer, number string) (sessionList, error) {
	wanted, err := strconv.Atoi(cmp.Or(number, "0"))
	if err != nil || wanted < 0 {
		return sessionList{}, status.Errorf(codes.InvalidArgument, "sessions: %.40q is not a page number", number)
	}
	slices.SortFunc(peers, func(a, b grpcapi.Peer) int { return a.Address.Compare(b.Address) })
	last := max(len(peers)-1, 0) / pageRows
	list := sessionList{Sessions: []session{}, SessionCount: len(peers), SessionPage: min(wanted, last), SessionPages: last + 1}
	peers = peers[list.SessionPage*pageRows:]
	for _, p := range peers[:min(len(peers), pageRows)] {
		list.Sessions = append(list.Sessions, session{
			Address: p.Address.String(), State: p.State.String(), UpSince: p.UpSince, Overloaded: p.Overloaded,
			Stateful: p.Remote.Stateful, TLS: p.TLS != nil, MD5: p.MD5,
			Paths: p.Counters.EROSent, NoPaths: p.Counters.NoPathSent, Reports: p.Counters.Reports,
		})
	}
	return list, nil
}
