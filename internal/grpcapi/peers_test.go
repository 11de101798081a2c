package grpcapi

import (
	"reflect"
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/rwad/rwad/internal/pce"
)

func TestEveryCounterIsListed(t *testing.T) {
	c := pce.Counters{ByPrivateObjective: [2]uint64{7, 8}}
	c.ByObjective[1] = 6
	unlisted := map[uint64]string{}
	for i, fields := 0, reflect.ValueOf(&c).Elem(); i < fields.NumField(); i++ {
		if fields.Field(i).CanUint() {
			fields.Field(i).SetUint(uint64(i + 1))
			unlisted[uint64(i+1)] = fields.Type().Field(i).Name
		}
	}
	out := countersMessage(&c)
	out.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		if !field.IsMap() {
			delete(unlisted, v.Uint())
		}
		return true
	})
	if len(unlisted) > 0 || !reflect.DeepEqual(out.GetByObjective(), map[uint32]uint64{1: 6, 32769: 7, 32770: 8}) {
		t.Errorf("left out %v; by objective %v", unlisted, out.GetByObjective())
	}
}
