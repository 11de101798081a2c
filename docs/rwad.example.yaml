# An example for "rwad serve --config FILE"; configuration.md explains every key.
# Only "version" and a topology are required. The lines with no space after
# their "#" need files of your own: remove the "#" to use them.
version: 1

topology: nsfnet            # a testbed, or a file, relative to this one
wavelengths: 80             # replaces the topology's number of channels
# For a flexible grid, give "slices: 384" in its place. "equipment: FILE" adds transceivers.

# Where lightpaths are kept: by default in $XDG_STATE_HOME/rwad. Or give one of these:
#data: /var/lib/rwad
#etcd:
#  endpoints: ["https://etcd1.example.net:2379", "https://etcd2.example.net:2379"]
#  prefix: /rwad/
#  tls: {ca_file: ca.crt}
#  user: rwad
#  password_file: etcd.password

log:
  level: info               # debug also logs each PCEP message
  format: text              # or json

grpc:
  listen: 127.0.0.1:50051
http:
  listen: 127.0.0.1:8189
  #api: read-write          # lets HTTP change the network; or read-only, or off

access:                     # to gRPC and HTTP
  allow_insecure: false     # true to go beyond loopback without TLS and authentication
  rate: 250000              # requests a second, for each client
  burst: 250000
  max_streams: 256
  #tls:
  #  cert_file: pce.crt
  #  key_file: pce.key
  #  ca_file: ca.crt        # with this, clients need a certificate too
  #tokens:
  #  - {name: controller, role: read-write, file: controller.token}
  #  - {name: prometheus, role: read-only, file: prometheus.token}

pcep:
  listen: 127.0.0.1:4189
  allow_anyone: false       # true to go beyond loopback with neither TLS nor a peer list
  disable_rwa: false        # true for a PCE that gives routes alone

  # PCEPS. With a certificate here, every peer needs one too, unless its entry says otherwise.
  #tls:
  #  cert_file: pce.crt
  #  key_file: pce.key
  #  ca_file: ca.crt

  # How rwad secures its own connections to an assigner.
  #tandem:
  #  tls: required
  #  tls_name: assigner.example.net

  # A peer's settings are these, then those of its groups, then its own.
  default:
    connect: false          # so only the groups and peers below may
    rwa: true
    global_optimization: false
    regenerators: false     # true where all nodes act on RFC 7689's hop attribute
    objectives: [MCP, MLP, MBP, MBC, MLL, MCC, wavelengths, residual]
    list_objectives: true   # in the Open
    default_objective: MCP
    disclose_objective: true
    default_mode: both      # or route, for requests that do not say
    algorithm: layered      # for lone requests
    rate: 1000              # requests a second; 0 for no limit
    burst: 2000
    max_set: 256
    set_time_limit: 3s      # for the search of one set
    sync_timer: 1m          # for its requests to arrive
    reports: true           # reported lightpaths occupy their channels
    state_timeout: never    # and outlast their session; or for a time, such as 10m
    hold: 0s
    dialect: peer           # or rfc, or draft
    keepalive: 30s
    dead_timer: 120s
    peer_keepalive: {min: 0s, max: 255s}
    peer_dead_timer: {min: 0s, max: 255s}

  groups:
    - name: local
      prefixes: [127.0.0.0/8, "::1/128"]
      connect: true
      global_optimization: true
      #tls: optional

    - name: core
      prefixes: [192.0.2.0/24]
      connect: true
      hold: 5s              # two nodes that ask at once get different channels
      peer_keepalive: {min: 5s, max: 60s}

  peers:
    - address: 192.0.2.7    # in "core", so it may connect
      assigner: {address: "192.0.2.100:4189"}   # a second PCE picks its channels
      hold: 0s
      #tls_name: roadm7.example.net

    - address: 198.51.100.9
      connect: true
      algorithm: capacity-loss
      k: 5                  # the routes that it tries
      dialect: draft
      code_points: {gof_class: 251, rp_route_flag: 0x800000}
      #tls: "off"
      #md5_key_file: old-roadm.key
