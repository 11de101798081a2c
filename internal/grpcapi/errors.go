package grpcapi

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/protoadapt"

	"github.com/rwad/rwad/internal/control"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
)

// These keep an error within gRPC's limit on trailers, which is 8 KiB in many clients.
const (
	maxMessageBytes = 1500
	maxDetailBytes  = 2000
)

var errStopping = status.Error(codes.Unavailable, "the server is stopping")

// knownCodes gives the code of each error of ted and control. The first that matches counts.
var knownCodes = []struct {
	err  error
	code codes.Code
}{
	{ted.ErrBadImport, codes.InvalidArgument},
	{ted.ErrNotFound, codes.NotFound},
	{ted.ErrIDInUse, codes.AlreadyExists},
	{ted.ErrTaken, codes.FailedPrecondition},
	{ted.ErrStale, codes.FailedPrecondition},
	{control.ErrStaleDemand, codes.FailedPrecondition},
	{ted.ErrLimit, codes.ResourceExhausted},
	{ted.ErrTooOld, codes.OutOfRange},
	{ted.ErrTopologyChanged, codes.Aborted},
	{ted.ErrUnavailable, codes.Unavailable},
}

// statusOf converts an error of the service to a gRPC status.
func statusOf(err error) *status.Status {
	if refusal, ok := errors.AsType[*ted.StrandedError](err); ok {
		list := strandedMessage(refusal.Lightpaths, maxDetailBytes, func(i int) string { return refusal.Reasons[i] })
		return detailed(codes.FailedPrecondition, clip(err.Error()), list)
	}
	for _, known := range knownCodes {
		if errors.Is(err, known.err) {
			return status.New(known.code, clip(err.Error()))
		}
	}
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok {
		message := clip(bad.Message)
		violations := []*errdetails.BadRequest_FieldViolation{{Field: bad.Field, Description: message}}
		return detailed(codes.InvalidArgument, bad.Field+": "+message, &errdetails.BadRequest{FieldViolations: violations})
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return status.FromContextError(err)
	}
	if s, ok := status.FromError(err); ok {
		return s
	}
	return status.New(codes.Internal, clip(err.Error()))
}

func detailed(code codes.Code, message string, detail protoadapt.MessageV1) *status.Status {
	plain := status.New(code, message)
	if s, err := plain.WithDetails(detail); err == nil {
		return s
	}
	return plain
}

// clip shortens a message that may quote a request.
func clip(message string) string {
	if len(message) > maxMessageBytes {
		message = message[:maxMessageBytes] + "..."
	}
	return strings.ToValidUTF8(message, "")
}

// Violation returns the field that a client's error blames, and what is wrong with it.
func Violation(err error) (field, message string, ok bool) {
	for _, detail := range status.Convert(err).Details() {
		if bad, ok := detail.(*errdetails.BadRequest); ok && len(bad.GetFieldViolations()) > 0 {
			v := bad.GetFieldViolations()[0]
			return v.GetField(), v.GetDescription(), true
		}
	}
	return "", "", false
}

func invalid(field, format string, args ...any) error {
	return &rwa.RequestError{Field: field, Message: fmt.Sprintf(format, args...)}
}

// within blames a field for an error or, if the error names a field already,
// puts that one inside it. A nil error stays nil.
func within(field string, err error) error {
	if err == nil {
		return nil
	}
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok {
		return &rwa.RequestError{Field: field + "." + bad.Field, Message: bad.Message}
	}
	return &rwa.RequestError{Field: field, Message: err.Error()}
}

func element(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i) }
