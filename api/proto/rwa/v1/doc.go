// Package rwav1 is rwad's gRPC API, generated from the rwa.v1 protobuf files
// beside it. Start with [NewRWAServiceClient]; docs/grpc.md is the manual.
package rwav1
