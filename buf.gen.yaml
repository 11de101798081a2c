version: v2
plugins:
  - local: bin/protoc-gen-go
    out: api/proto
    opt: paths=source_relative
  - local: bin/protoc-gen-go-grpc
    out: api/proto
    opt: paths=source_relative
