package grpcapi

import (
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func TestNoMessageHidesInABareRequest(t *testing.T) {
	for _, part := range []func(*rwav1.ComputeRequest) protoreflect.Message{
		(*rwav1.ComputeRequest).ProtoReflect,
		func(in *rwav1.ComputeRequest) protoreflect.Message { return in.GetDemand().ProtoReflect() },
	} {
		fields := part(&rwav1.ComputeRequest{}).Descriptor().Fields()
		for i := range fields.Len() {
			in, field := &rwav1.ComputeRequest{Demand: &rwav1.Demand{}}, fields.Get(i)
			if field.Message() == nil || field.Name() == "demand" {
				continue
			}
			if value := part(in).Mutable(field); field.IsList() {
				value.List().AppendMutable()
			}
			if isBare(in) {
				t.Errorf("isBare overlooks %s", field.FullName())
			}
		}
	}
}
