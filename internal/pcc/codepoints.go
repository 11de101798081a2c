package pcc

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rwad/rwad/pcep"
)

// CodePoints returns the default code points, changed by each NAME=NUMBER.
func CodePoints(settings []string) (*pcep.CodePoints, error) {
	c := pcep.DefaultCodePoints()
	setters := map[string]func(string) error{
		"gof_class": setter(&c.ClassGOF), "mso_class": setter(&c.ClassMSO), "gc_class": setter(&c.ClassDraftGC),
		"dialect_tlv": setter(&c.TLVDialect), "lightpath_params_tlv": setter(&c.TLVLightpathParams),
		"rwa_objective_tlv": setter(&c.TLVRWAObjective), "backup_channel_tlv": setter(&c.TLVBackupChannel),
		"failure_detail_tlv": setter(&c.TLVFailureDetail), "error_type": setter(&c.ErrorType),
		"rp_route_flag": setter(&c.RPRoute), "rp_assign_flag": setter(&c.RPAssign), "rp_computed_flag": setter(&c.RPComputed),
		"svec_concurrent_flag": setter(&c.SVECConcurrent),
	}
	for _, setting := range settings {
		name, number, _ := strings.Cut(setting, "=")
		set, err := Choice("code-point", name, setters)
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

// setter returns a function that parses a number into a field, if it fits.
func setter[T ~uint8 | ~uint16 | ~uint32](field *T) func(string) error {
	return func(text string) error {
		n, err := strconv.ParseUint(text, 0, 32)
		*field = T(n)
		if err != nil || uint64(*field) != n {
			return fmt.Errorf("%q is not a number from 0 to %d", text, uint32(^T(0)))
		}
		return nil
	}
}
