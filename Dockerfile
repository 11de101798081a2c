# An image that holds rwad and nothing else. docs/operations.md says how to run it.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags '-s -w' -o /out/rwad ./cmd/rwad && mkdir -p /out/state/rwad

FROM scratch
COPY --from=build /out/rwad /rwad
COPY --from=build --chown=65532:65532 /out/state /var/lib
USER 65532:65532
# The default data directory is then /var/lib/rwad, and a configuration can still choose etcd.
ENV XDG_STATE_HOME=/var/lib
VOLUME /var/lib/rwad
EXPOSE 4189 8189 50051
ENTRYPOINT ["/rwad"]
