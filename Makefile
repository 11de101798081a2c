# Development tools are pinned here and installed into bin/, outside go.mod.
BUF        := github.com/bufbuild/buf/cmd/buf@v1.72.0
LINT       := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2
GEN_GO     := google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.11
GEN_GRPC   := google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.0
GEN_HTTP   := github.com/grpc-ecosystem/grpc-gateway/v2/protoc-gen-grpc-gateway@v2.34.0
GEN_SPEC   := github.com/grpc-ecosystem/grpc-gateway/v2/protoc-gen-openapiv2@v2.34.0
APIDIFF    := golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f
INSTALL    := GOBIN=$(CURDIR)/bin go install
FUZZTIME   ?= 10s
PLATFORMS  ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
CONCURRENT := ./internal/ted/... ./internal/store/... ./internal/pce/... ./pcep/... ./internal/grpcapi/... ./internal/httpapi/... ./internal/server/...
VERSION    ?= $(shell git describe --tags --match 'v[0-9]*' --always --dirty)

.PHONY: build test race lint generate bench fuzz soak compat dist

build:
	CGO_ENABLED=0 go build -o bin/rwad ./cmd/rwad

test:
	go test ./...

race:
	go test -race $(CONCURRENT)

# The linter's cache holds absolute paths, so a checkout that shared it would be told of another's files.
lint: export GOLANGCI_LINT_CACHE = $(CURDIR)/bin/lint-cache
lint: bin/golangci-lint bin/buf
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	bin/golangci-lint run
	bin/buf lint

generate: bin/buf bin/protoc-gen-go bin/protoc-gen-go-grpc bin/protoc-gen-grpc-gateway bin/protoc-gen-openapiv2
	bin/buf generate

bench:
	go test -p 1 -run '^$$' -bench . -benchmem -timeout 30m ./...

# Runs every fuzz target for FUZZTIME.
fuzz:
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $$package; \
		done; \
	done

soak:
	go test ./internal/e2e -run TestSoak -soak 20m -timeout 30m -v

# Compares with the previous release, or with RELEASE=COMMIT.
compat:
	@.ci/compat $(RELEASE)

dist:
	.ci/dist '$(VERSION)' $(PLATFORMS)

bin/apidiff:
	$(INSTALL) $(APIDIFF)
bin/buf:
	$(INSTALL) $(BUF)
bin/golangci-lint:
	$(INSTALL) $(LINT)
bin/protoc-gen-go:
	$(INSTALL) $(GEN_GO)
bin/protoc-gen-go-grpc:
	$(INSTALL) $(GEN_GRPC)
bin/protoc-gen-grpc-gateway:
	$(INSTALL) $(GEN_HTTP)
bin/protoc-gen-openapiv2:
	$(INSTALL) $(GEN_SPEC)
