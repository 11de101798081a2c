package grpcapi

import (
	"context"
	"errors"
	"maps"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// addGivenSet is AddLightpathSet for lightpaths that are reserved as they are.
func (s *service) addGivenSet(ctx context.Context, in *rwav1.AddLightpathSetRequest) (*rwav1.AddLightpathSetResponse, error) {
	if in.GetSet() != nil || in.GetOptions() != nil {
		return nil, invalid("given", "cannot go with set or options, which are for a search")
	}
	common, err := reservationOf(&rwav1.AddLightpathRequest{What: &rwav1.AddLightpathRequest_Path{Path: &rwav1.GivenPath{}}, Labels: in.GetLabels(), Hold: in.GetHold()})
	if err != nil {
		return nil, err
	}
	common.Set, err = digestOf(&rwav1.AddLightpathSetRequest{Given: in.GetGiven()}) // by which a retry's paths are recognised
	if err != nil {
		return nil, err
	}
	reservations, err := each("given", in.GetGiven(), func(m *rwav1.GivenLightpath) (ted.Reservation, error) { return givenReservation(common, m) })
	if err != nil {
		return nil, err
	}
	outcome, err := s.control.AddGivenSet(ctx, in.GetId(), reservations, func(t *topology.Topology) ([][]ted.GivenLeg, error) {
		return each("given", in.GetGiven(), resolver{t}.givenLegs)
	})
	refused, ofOne := errors.AsType[*ted.GivenError](err)
	if _, malformed := errors.AsType[*rwa.RequestError](err); ofOne && malformed {
		return nil, within(element("given", refused.Index), refused.Cause)
	}
	if err != nil {
		return nil, err
	}
	return &rwav1.AddLightpathSetResponse{Id: outcome.ID, Reserved: s.affected(outcome.Lightpaths), Repeated: outcome.Repeated}, nil
}

// givenReservation adds what is one lightpath's own to the reservation that all of its set have.
func givenReservation(r ted.Reservation, m *rwav1.GivenLightpath) (_ ted.Reservation, err error) {
	if m.GetProtection() != nil && m.GetBackup() == nil {
		return r, invalid("protection", "needs a backup")
	}
	if len(m.GetLabels()) > 0 {
		for key := range r.Labels {
			if _, twice := m.GetLabels()[key]; twice {
				return r, invalid("labels", "%.40q is also a label of the whole set", key)
			}
		}
		labels := maps.Clone(m.GetLabels())
		maps.Copy(labels, r.Labels)
		r.Labels = labels
	}
	r.Protection, err = protectionOf(m.GetProtection())
	return r, err
}

func (r resolver) givenLegs(m *rwav1.GivenLightpath) ([]ted.GivenLeg, error) {
	path, err := r.givenPath(m.GetPath())
	legs := []ted.GivenLeg{{Path: path, Signal: signalOf(m.GetPath())}}
	if err != nil || m.GetBackup() == nil {
		return legs, within("path", err)
	}
	backup, err := r.givenPath(m.GetBackup())
	return append(legs, ted.GivenLeg{Path: backup, Signal: signalOf(m.GetBackup())}), within("backup", err)
}
