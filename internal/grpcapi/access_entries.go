package grpcapi

import (
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/rwa/optimize"
)

const (
	// MaxEntries bounds the entries of all the lists in a request together.
	MaxEntries = 1 << 20
	// minEntryBytes is the size of an empty entry: a tag and a length.
	minEntryBytes = 2
)

// longLists gives the limit of each list that may pass [rwa.MaxListed].
var longLists = map[protoreflect.FullName]int{
	"rwa.v1.DemandSet.demands":             optimize.MaxDemands,
	"rwa.v1.DemandSet.groups":              optimize.MaxGroupEntries,
	"rwa.v1.PlanReoptimizationRequest.ids": optimize.MaxDemands,
}

// checkEntries refuses an encoded message whose lists are too long. An entry of
// two bytes can take a hundred once it is decoded, so they are counted first.
// Lists of numbers grow little, and are left out. So is anything malformed, which
// the decoder refuses.
func checkEntries(data []byte, message proto.Message) error {
	if len(data) <= minEntryBytes*rwa.MaxListed {
		return nil
	}
	total := 0
	err := countEntries(data, message.ProtoReflect().Descriptor(), &total)
	if total > MaxEntries {
		return fmt.Errorf("%w: the lists of a request may have %d entries in all", ted.ErrLimit, MaxEntries)
	}
	return err
}

// countEntries adds a message's entries to a total, and stops once that is over MaxEntries.
func countEntries(data []byte, message protoreflect.MessageDescriptor, total *int) error {
	lengths := map[protowire.Number]int{}
	for len(data) > 0 && *total <= MaxEntries {
		number, wireType, size := protowire.ConsumeField(data)
		if size < 0 {
			return nil
		}
		encoded, field := data[:size], message.Fields().ByNumber(number)
		data = data[size:]
		if field == nil || wireType != protowire.BytesType || !isMessageOrText(field) {
			continue
		}
		isList := field.Cardinality() == protoreflect.Repeated
		if isList {
			*total++
			lengths[number]++
			if length := lengths[number]; length > rwa.MaxListed && length > longLists[field.FullName()] {
				return invalid(string(field.Name()), "has more than the limit of %d entries", length-1)
			}
		}
		if field.Message() == nil {
			continue
		}
		_, _, tagSize := protowire.ConsumeTag(encoded)
		inner, _ := protowire.ConsumeBytes(encoded[tagSize:])
		if err := countEntries(inner, field.Message(), total); err != nil {
			if isList {
				return within(element(string(field.Name()), lengths[number]-1), err)
			}
			return within(string(field.Name()), err)
		}
	}
	return nil
}

func isMessageOrText(field protoreflect.FieldDescriptor) bool {
	return field.Kind() == protoreflect.MessageKind || field.Kind() == protoreflect.StringKind
}
