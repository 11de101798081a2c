package grpcapi

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"maps"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// maxListBytes keeps a response within the 4 MiB that clients accept by default.
const maxListBytes = 3 << 20

func (s *service) ConfirmLightpath(ctx context.Context, in *rwav1.ConfirmLightpathRequest) (*rwav1.ConfirmLightpathResponse, error) {
	l, err := s.byID(ctx, in.GetId(), s.db.Confirm)
	return &rwav1.ConfirmLightpathResponse{Lightpath: l}, err
}

func (s *service) GetLightpath(ctx context.Context, in *rwav1.GetLightpathRequest) (*rwav1.GetLightpathResponse, error) {
	l, err := s.byID(ctx, in.GetId(), s.db.Get)
	return &rwav1.GetLightpathResponse{Lightpath: l}, err
}

func (s *service) RemoveLightpath(ctx context.Context, in *rwav1.RemoveLightpathRequest) (*rwav1.RemoveLightpathResponse, error) {
	l, err := s.byID(ctx, in.GetId(), s.db.Remove)
	return &rwav1.RemoveLightpathResponse{Lightpath: l}, err
}

func (s *service) PinLightpath(ctx context.Context, in *rwav1.PinLightpathRequest) (*rwav1.PinLightpathResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if in.Pinned == nil {
		return nil, within("pinned", errRequired)
	}
	l, err := s.byID(ctx, in.GetId(), func(ctx context.Context, id string) (*ted.Lightpath, error) {
		return s.db.Pin(ctx, id, in.GetPinned())
	})
	return &rwav1.PinLightpathResponse{Lightpath: l}, err
}

func (s *service) byID(ctx context.Context, id string, do func(context.Context, string) (*ted.Lightpath, error)) (*rwav1.Lightpath, error) {
	if id == "" {
		return nil, within("id", errRequired)
	}
	l, err := do(ctx, id)
	if err != nil {
		return nil, err
	}
	return lightpathMessage(s.db.Snapshot(), l), nil
}

func (s *service) ListLightpaths(ctx context.Context, in *rwav1.ListLightpathsRequest) (*rwav1.ListLightpathsResponse, error) {
	if in.GetPageSize() > ted.MaxPage {
		return nil, invalid("page_size", "%d is more than the limit of %d", in.GetPageSize(), ted.MaxPage)
	}
	revision, after, err := parsePageToken(in.GetPageToken())
	if err != nil {
		return nil, within("page_token", err)
	}
	condition, err := enum("condition", in.GetCondition(), conditions)
	if err != nil {
		return nil, err
	}
	page, err := s.db.List(ctx, ted.Filter{
		Link: in.GetLink(), Node: in.GetNode(), Labels: in.GetLabels(), Reported: in.GetIncludeReported(), Condition: condition,
		After: after, Limit: int(in.GetPageSize()),
	})
	if err != nil {
		return nil, err
	}
	if in.GetPageToken() == "" {
		revision = page.Revision
	}
	out := &rwav1.ListLightpathsResponse{Lightpaths: lightpathMessages(s.db.Snapshot(), page.Lightpaths), Revision: revision}
	if n := len(out.GetLightpaths()); n > 0 && (page.More || n < len(page.Lightpaths)) {
		out.NextPageToken = pageToken(revision, page.Lightpaths[n-1].ID)
	}
	return out, nil
}

// pageToken holds the revision of a listing's first page, and the last id that has been given.
func pageToken(revision uint64, after string) string {
	return base64.RawURLEncoding.EncodeToString(append(binary.BigEndian.AppendUint64([]byte{tokenVersion}, revision), after...))
}

const tokenVersion = 1

func parsePageToken(token string) (revision uint64, after string, err error) {
	if token == "" {
		return 0, "", nil
	}
	raw, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil || len(raw) <= 9 || raw[0] != tokenVersion {
		return 0, "", errors.New("not a next_page_token")
	}
	return binary.BigEndian.Uint64(raw[1:]), string(raw[9:]), nil
}

// lightpathMessages converts as many as fit in maxListBytes, and at least one.
func lightpathMessages(state *rwa.State, list []*ted.Lightpath) (out []*rwav1.Lightpath) {
	size := 0
	for _, l := range list {
		m := lightpathMessage(state, l)
		size += proto.Size(m)
		if size > maxListBytes && len(out) > 0 {
			break
		}
		out = append(out, m)
	}
	return out
}

// lightpathMessage works from the stored names, which the topology may no longer have.
func lightpathMessage(state *rwa.State, l *ted.Lightpath) *rwav1.Lightpath {
	primary := legMessage(state, l, ted.Primary)
	out := &rwav1.Lightpath{
		Id: l.ID, Labels: maps.Clone(l.Labels), Owner: validText(l.Owner), Created: timeMessage(l.Created), HeldUntil: timeMessage(l.HeldUntil),
		Path: primary.GetPath(), Condition: primary.GetCondition(), Problem: primary.GetProblem(),
		Backup: legMessage(state, l, ted.Backup), Next: legMessage(state, l, ted.Next), NextIsBackup: l.NextIsBackup, Pinned: l.Pinned,
	}
	if l.Backup != nil {
		out.Protection = protectionMessage(l.Protection)
	}
	for _, role := range l.Hit {
		out.Hit = append(out.Hit, roles[role])
	}
	if l.Peer != "" {
		out.Report = &rwav1.Report{Peer: l.Peer, Name: validText(l.Name), Stale: l.Stale}
	}
	out.Demand, _ = storedDemand(l.Request) // one from a later release must not hide the lightpath
	if l.Peer == "" {
		routedBy := out.GetDemand()
		if l.Amended != nil {
			routedBy, _ = storedDemand(l.Amended)
		}
		out.Metric = max(routedBy.GetMetric(), rwav1.Metric_METRIC_TE)
	}
	return out
}

var roles = []rwav1.Role{ted.Primary: rwav1.Role_ROLE_PRIMARY, ted.Backup: rwav1.Role_ROLE_BACKUP, ted.Next: rwav1.Role_ROLE_NEXT}

// legMessage returns nil if the lightpath has no such leg.
func legMessage(state *rwa.State, l *ted.Lightpath, role ted.Role) *rwav1.Leg {
	leg := l.Leg(role)
	if leg == nil {
		return nil
	}
	out := &rwav1.Leg{Condition: rwav1.Condition_CONDITION_UP, Path: storedPathMessage(state, *leg)}
	if problem := l.LegProblem(state, role); problem != nil {
		out.Condition, out.Problem = rwav1.Condition_CONDITION_STRANDED, validText(problem.Error())
		if errors.Is(problem, ted.ErrDown) {
			out.Condition = rwav1.Condition_CONDITION_DOWN
		}
	}
	return out
}

func timeMessage(t time.Time) *timestamppb.Timestamp {
	if t.IsZero() {
		return nil
	}
	return timestamppb.New(t)
}

// validText repairs text from outside, since one string that is not UTF-8 would spoil a whole response.
func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }
