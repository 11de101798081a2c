package grpcapi

import (
	"encoding/json"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/control"
)

// canonical returns the form in which a request is stored, and by which a retry
// is recognised. It must never change: it is the request's demand or path, its
// hold, its protection and its pin, as compact JSON with sorted keys.
// Neither of protobuf's own encodings promises the same bytes from one release to the next.
func canonical(in *rwav1.AddLightpathRequest) ([]byte, error) {
	kept := proto.CloneOf(&rwav1.AddLightpathRequest{What: in.GetWhat(), Hold: in.GetHold(), Pinned: in.GetPinned()})
	if d := kept.GetDemand(); d != nil {
		omit(&d.Mode, rwav1.Mode_MODE_BOTH)
		omit(&d.Bidirectional, rwav1.Bidirectional_BIDIRECTIONAL_NO)
		omit(&d.Metric, rwav1.Metric_METRIC_TE)
		omit(&d.Objective, rwav1.Objective_OBJECTIVE_COST)
		for _, b := range d.GetBounds() {
			omit(&b.Metric, rwav1.Metric_METRIC_TE)
		}
		for _, rule := range d.GetChannels() {
			omit(&rule.Direction, rwav1.Direction_DIRECTION_BOTH)
		}
		for _, rule := range d.GetDiverseFrom() {
			slices.Sort(rule.Diverse)
			rule.Diverse = slices.DeleteFunc(slices.Compact(rule.Diverse), func(kind rwav1.Diversity) bool { return kind == rwav1.Diversity_DIVERSITY_LINK })
		}
		if proto.Size(d.GetAdminGroups()) == 0 {
			d.AdminGroups = nil
		}
	}
	for _, hop := range kept.GetPath().GetHops() {
		hop.Usable, hop.ReverseUsable = nil, nil
	}
	if in.GetProtection() != nil {
		protection, err := protectionOf(in.GetProtection())
		if err != nil {
			return nil, err
		}
		kept.Protection = protectionMessage(protection)
	}
	return sortedJSON(kept)
}

func sortedJSON(m proto.Message) ([]byte, error) {
	loose, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(m)
	if err != nil {
		return nil, err
	}
	var tree any
	if err := json.Unmarshal(loose, &tree); err != nil {
		return nil, err
	}
	return json.Marshal(tree)
}

// omit clears an enum whose value means the same as none.
func omit[E ~int32](field *E, usual E) {
	if *field == usual {
		*field = 0
	}
}

// storedDemand returns the demand in a canonical form, or nil if it has none.
func storedDemand(form []byte) (*rwav1.Demand, error) {
	if len(form) == 0 {
		return nil, nil
	}
	var in rwav1.AddLightpathRequest
	if err := protojson.Unmarshal(form, &in); err != nil {
		return nil, err
	}
	return in.GetDemand(), nil
}

// recall is a [control.Recall] of the canonical form.
func recall(form []byte, ends control.Ends) (control.Demand, error) {
	m, err := storedDemand(form)
	if m == nil {
		m = &rwav1.Demand{
			Source: ends.From, Destination: ends.To, Bidirectional: rwav1.Bidirectional(slices.Index(bidirectionals, ends.Bidirectional)),
			Ghz: ends.GHz, Gbps: ends.Gbps, CarrierGhz: ends.CarrierGHz, Transceiver: ends.Transceiver, TransceiverMode: ends.TransceiverMode,
		}
	}
	return demand{m}, err
}

// understood refuses a message with a field from a later version of the API,
// which may be a constraint that an answer would otherwise ignore.
func understood(m proto.Message) error {
	if in, ok := m.(*rwav1.ComputeRequest); ok && isBare(in) || !hasUnknown(m.ProtoReflect()) {
		return nil
	}
	return protorange.Range(m.ProtoReflect(), func(at protopath.Values) error {
		inner, ok := at.Index(-1).Value.Interface().(protoreflect.Message)
		if !ok || len(inner.GetUnknown()) == 0 {
			return nil
		}
		field := "request"
		if len(at.Path) > 1 {
			field = at.Path[1:].String()[1:]
		}
		return invalid(field, "has a field that this version of rwad does not know")
	})
}

// isBare reports whether a request holds no message but its demand, and no unknown
// field. Finding that out by reflection would cost more than computing the answer.
func isBare(in *rwav1.ComputeRequest) bool {
	d := in.GetDemand()
	return in.GetAssumeFree() == nil && in.GetAssumeTaken() == nil && in.GetProtection() == nil && d.GetAdminGroups() == nil &&
		len(d.GetVia())+len(d.GetInclude())+len(d.GetExclude())+len(d.GetBounds())+len(d.GetChannels())+len(d.GetDiverseFrom()) == 0 &&
		len(in.ProtoReflect().GetUnknown())+len(d.ProtoReflect().GetUnknown()) == 0
}

// hasUnknown spares most requests the slower walk that names the place.
func hasUnknown(m protoreflect.Message) bool {
	found := len(m.GetUnknown()) > 0
	m.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case found, field.Message() == nil:
		case field.IsMap():
			found = field.MapValue().Message() != nil // left to the slower walk
		case field.IsList():
			for i, list := 0, value.List(); i < list.Len() && !found; i++ {
				found = hasUnknown(list.Get(i).Message())
			}
		default:
			found = hasUnknown(value.Message())
		}
		return !found
	})
	return found
}
