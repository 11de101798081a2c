# Every field of the format but those of a line system. Only name on nodes, and from and to on links, are required.
version: 1
name: metro
grid: {spacing_ghz: 100, first_thz: 192.1, channels: 40, rate_gbps: 400}
transceivers:
  - name: coherent
    aliases: [pluggable]
    low_thz: 192.05
    high_thz: 196.05
    modes:
      - {name: 400G, aliases: [16QAM], gbps: 400, ghz: 75, reach_km: 600, min_gsnr_db: 21}
margin_db: 2
nodes:
  - name: roadm-1
    aliases: [west]
    router_id: 192.0.2.1
    router_id_v6: "2001:db8::1"
    lat: 52.5
    lon: 13.4
    tuning: [0-19]
    add_drop:
      - {name: bank-1, aliases: [shelf], occupied: [19]}
      - {name: bank-2, contentionless: true, links: [north], down: true}
  - name: roadm-2
    converters: {count: 4, range: 2}
    regenerators: 4
    banned_turns:
      - {from: north, to: spur}
  - name: roadm-3
    converters: {}
    regenerators: unlimited
    down: true
links:
  - name: north
    from: roadm-1
    to: roadm-2
    km: 80.5
    km_reverse: 81
    gsnr_db: 30.5
    gsnr_db_reverse: 30
    latency_us: 410
    te_metric: 10
    igp_metric: 2
    from_interface: 7
    to_interface: 8
    from_address: 198.51.100.0
    to_address: 198.51.100.1
    srlgs: [100, 200]
    admin_groups: 0x5
    barred: [36-39]
    occupied: [0, 3]
    occupied_reverse: [1, 10-12]
  - {name: spur, from: roadm-2, to: roadm-3, km: 12, gsnr_db: 35, one_way: true, down: true}
