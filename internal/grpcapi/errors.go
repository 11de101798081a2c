package grpcapi

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/rwad/rwad/rwa"
)

// maxMessageBytes keeps an error that quotes a request within gRPC's limit on trailers.
const maxMessageBytes = 1500

// statusOf converts an error of the service to a gRPC status.
func statusOf(err error) *status.Status {
	if bad, ok := errors.AsType[*rwa.RequestError](err); ok {
		message := bad.Message
		if len(message) > maxMessageBytes {
			message = message[:maxMessageBytes] + "..."
		}
		message = strings.ToValidUTF8(message, "")
		plain := status.New(codes.InvalidArgument, bad.Field+": "+message)
		violations := []*errdetails.BadRequest_FieldViolation{{Field: bad.Field, Description: message}}
		if detailed, err := plain.WithDetails(&errdetails.BadRequest{FieldViolations: violations}); err == nil {
			return detailed
		}
		return plain
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return status.FromContextError(err)
	}
	if s, ok := status.FromError(err); ok {
		return s
	}
	return status.New(codes.Internal, err.Error())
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
