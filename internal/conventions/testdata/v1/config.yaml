# Version 1 of the configuration; config-etcd.yaml has the other keys. Frozen: each later release must read it alike.
version: 1
topology: topology.yaml
wavelengths: 48
data: state
log: {level: debug, format: json}
grpc: {listen: "127.0.0.1:5001"}
http: {listen: "127.0.0.1:5002"}
access:
  allow_insecure: true
  rate: 100
  burst: 200
  max_streams: 8
  tls: {cert_file: pce.crt, key_file: pce.key, ca_file: ca.crt}
  tokens:
    - {name: controller, role: read-write, file: first.secret}
    - {name: monitor, role: read-only, file: second.secret}
pcep:
  listen: 127.0.0.1:5003
  allow_anyone: true
  disable_rwa: false
  tls: {cert_file: pce.crt, key_file: pce.key, ca_file: ca.crt}
  tandem: {tls: required, tls_name: assigner.example.net}
  default:
    connect: false
    rwa: true
    global_optimization: false
    objectives: [MCP, MLP, MBP, MBC, MLL, MCC, wavelengths, residual]
    list_objectives: true
    default_objective: MCP
    disclose_objective: false
    default_mode: route
    rate: 50
    burst: 60
    max_set: 70
    set_time_limit: 2s
    sync_timer: 45s
    reports: true
    state_timeout: 5m
    hold: 4s
    dialect: rfc
    keepalive: 10s
    dead_timer: 40s
    peer_keepalive: {min: 1s, max: 60s}
    peer_dead_timer: {min: 4s, max: 240s}
  groups:
    - {name: core, prefixes: [192.0.2.0/24, "2001:db8::/32"], connect: true}
  peers:
    - address: 192.0.2.7
      assigner: {address: "127.0.0.1:5004", source: 127.0.0.1}
      hold: 0s
      tls_name: roadm7.example.net
      tls_fingerprints: ["000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"]
    - address: 198.51.100.9
      algorithm: first-fit
      k: 3
      dialect: draft
      assigner: none
      code_points:
        gof_class: 240
        mso_class: 241
        gc_class: 242
        dialect_tlv: 65401
        lightpath_params_tlv: 65402
        rwa_objective_tlv: 65403
        backup_channel_tlv: 65404
        failure_detail_tlv: 65405
        rp_route_flag: 0x800000
        rp_assign_flag: 0x1000000
        rp_computed_flag: 0x2000000
        svec_concurrent_flag: 0x400000
        error_type: 243
      tls: "off"
      md5_key_file: first.secret
