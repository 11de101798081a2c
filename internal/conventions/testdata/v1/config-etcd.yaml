# The keys of version 1 that config.yaml cannot have. Frozen: each later release must read it alike.
version: 1
topology: nsfnet
etcd:
  endpoints: ["https://127.0.0.1:2379", "https://127.0.0.1:2479"]
  prefix: /metro/
  tls: {cert_file: pce.crt, key_file: pce.key, ca_file: ca.crt}
  user: rwad
  password_file: first.secret
