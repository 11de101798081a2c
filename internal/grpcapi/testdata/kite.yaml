# From A to D: by B costs 20, by C 40, by both 45, and straight 100.
name: kite
grid: {channels: 4, rate_gbps: 100}
nodes:
  - {name: A}
  - {name: B}
  - {name: C}
  - {name: D}
  - {name: Island, converters: {count: 2, range: 1}}
links:
  - {name: AB, from: A, to: B, km: 10, srlgs: [7], admin_groups: 1, occupied: [0]}
  - {name: DB, from: D, to: B, km: 10, admin_groups: 1, occupied_reverse: [1]}
  - {name: AC, from: A, to: C, km: 20, admin_groups: 2}
  - {name: CD, from: C, to: D, km: 20, admin_groups: 2}
  - {name: BC, from: B, to: C, km: 15}
  - {name: AD, from: A, to: D, km: 100, admin_groups: 6, occupied: [0, 1, 2]}
