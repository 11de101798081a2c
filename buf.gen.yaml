version: v2
plugins:
  - local: bin/protoc-gen-go
    out: api/proto
    opt: paths=source_relative
  - local: bin/protoc-gen-go-grpc
    out: api/proto
    opt: paths=source_relative
  - local: bin/protoc-gen-grpc-gateway
    out: internal/httpapi/gateway
    opt:
      - paths=source_relative
      - standalone=true
      - grpc_api_configuration=internal/httpapi/routes.yaml
  - local: bin/protoc-gen-openapiv2
    out: internal/httpapi
    strategy: all
    opt:
      - grpc_api_configuration=internal/httpapi/routes.yaml
      - openapi_configuration=internal/httpapi/openapi.yaml
      - json_names_for_fields=false
      - allow_merge=true
      - merge_file_name=rwad
