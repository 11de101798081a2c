package grpcapi

import (
	"cmp"
	"context"

	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

func (s *service) AddLightpath(ctx context.Context, in *rwav1.AddLightpathRequest) (*rwav1.AddLightpathResponse, error) {
	reservation, err := reservationOf(in)
	if err != nil {
		return nil, err
	}
	a := control.Addition{Reservation: reservation, Demand: demand{in.GetDemand()}, Protected: in.GetProtection() != nil, Explain: in.GetExplain()}
	if in.GetPath() != nil {
		a.Path = func(t *topology.Topology) (rwa.Path, error) {
			path, err := resolver{t}.givenPath(in.GetPath())
			return path, within("path", err)
		}
	}
	outcome, err := s.control.Add(ctx, a)
	if err != nil {
		return nil, err
	}
	if outcome.Lightpath == nil {
		return &rwav1.AddLightpathResponse{Answer: &rwav1.AddLightpathResponse_Blocked{Blocked: blockedMessage(outcome.Blocked)}}, nil
	}
	out := &rwav1.AddLightpathResponse{
		Answer:   &rwav1.AddLightpathResponse_Lightpath{Lightpath: lightpathMessage(s.db.Snapshot(), outcome.Lightpath)},
		Repeated: outcome.Repeated,
	}
	if !outcome.Repeated {
		out.Seed, out.GetLightpath().Path.Unproved = seedOf(&outcome.Request), outcome.Unproved
	}
	return out, nil
}

func reservationOf(in *rwav1.AddLightpathRequest) (r ted.Reservation, err error) {
	if err := understood(in); err != nil {
		return r, err
	}
	if in.GetDemand() == nil && in.GetPath() == nil {
		return r, invalid("demand", "a demand or a path is required")
	}
	if hold := in.GetHold(); hold != nil && (!hold.IsValid() || hold.AsDuration() <= 0) {
		return r, invalid("hold", "must be a positive duration; leave it out to reserve for good")
	}
	r = ted.Reservation{ID: in.GetId(), Labels: in.GetLabels(), Hold: in.GetHold().AsDuration(), Pinned: in.GetPinned()}
	if in.GetProtection() != nil && in.GetPath() != nil {
		return r, invalid("protection", "cannot go with a given path; to fix the primary's route, use a demand with MODE_ASSIGN")
	}
	r.Signal = signalOf(in.GetPath())
	r.Protection, err = protectionOf(in.GetProtection())
	if err != nil {
		return r, err
	}
	r.Request, err = canonical(in)
	return r, err
}

func signalOf(path *rwav1.GivenPath) ted.Signal {
	return ted.Signal{Transceiver: path.GetTransceiver(), Mode: path.GetTransceiverMode(), Carriers: int(path.GetCarriers()), CarrierGHz: path.GetCarrierGhz()}
}

func (s *service) RerouteLightpath(ctx context.Context, in *rwav1.RerouteLightpathRequest) (*rwav1.RerouteLightpathResponse, error) {
	if err := understood(in); err != nil {
		return nil, err
	}
	if in.GetId() == "" {
		return nil, within("id", errRequired)
	}
	r := control.Rerouting{ID: in.GetId(), Explain: in.GetExplain()}
	switch m := in.GetDemand(); {
	case m != nil && in.GetResize() != nil:
		return nil, invalid("resize", "cannot go with a demand, which has its own width")
	case m != nil:
		form, err := canonicalDemand(m)
		if err != nil {
			return nil, err
		}
		r.Demand, r.Stored = demand{m}, form
	case proto.Size(in.GetResize()) > 0:
		r.KeepsWidth = in.GetResize().GetGhz() == 0
		r.Revise = func(t *topology.Topology, own control.Demand) (control.Demand, []byte, error) {
			m := resized(t, own.(demand).m, in.GetResize()) // recall made it
			form, err := canonicalDemand(m)
			return demand{m}, form, err
		}
	}
	outcome, err := s.control.Reroute(ctx, r)
	if err != nil {
		return nil, err
	}
	if outcome.Lightpath == nil {
		return &rwav1.RerouteLightpathResponse{Answer: &rwav1.RerouteLightpathResponse_Blocked{Blocked: blockedMessage(outcome.Blocked)}}, nil
	}
	moved := lightpathMessage(s.db.Snapshot(), outcome.Lightpath)
	moved.Path.Unproved = outcome.Unproved
	return &rwav1.RerouteLightpathResponse{Answer: &rwav1.RerouteLightpathResponse_Lightpath{Lightpath: moved}, Seed: seedOf(&outcome.Request)}, nil
}

func canonicalDemand(m *rwav1.Demand) ([]byte, error) {
	return canonical(&rwav1.AddLightpathRequest{What: &rwav1.AddLightpathRequest_Demand{Demand: m}})
}

// resized returns a demand with the fields of a resize, and without those of its own that cannot go with them.
func resized(t *topology.Topology, own *rwav1.Demand, to *rwav1.Resize) *rwav1.Demand {
	d, rateChoosesMode := proto.CloneOf(own), len(t.Transceivers()) > 0
	switch {
	case to.GetGhz() != 0:
		d.Transceiver, d.TransceiverMode, d.CarrierGhz, d.Slices = "", "", 0, 0
		if rateChoosesMode {
			d.Gbps = 0
		}
	case to.GetTransceiver() != "":
		d.Ghz, d.Slices, d.TransceiverMode = 0, 0, ""
	case rateChoosesMode:
		d.Ghz, d.Slices = 0, 0
	}
	d.Ghz, d.Gbps = cmp.Or(to.GetGhz(), d.GetGhz()), cmp.Or(to.GetGbps(), d.GetGbps())
	d.CarrierGhz = cmp.Or(to.GetCarrierGhz(), d.GetCarrierGhz())
	d.Transceiver, d.TransceiverMode = cmp.Or(to.GetTransceiver(), d.GetTransceiver()), cmp.Or(to.GetTransceiverMode(), d.GetTransceiverMode())
	return d
}
