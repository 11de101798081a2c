// Package rwav1 is rwad's gRPC API, generated from the rwa.v1 protobuf files
// beside it. Start with [NewRWAServiceClient]; docs/grpc.md is the manual.
//
// A [Demand] is what package rwa calls a Request, with names in place of ids. Its
// ends are source and destination, and those of a link are from_node and to_node,
// because "from" is a keyword in Python.
package rwav1
