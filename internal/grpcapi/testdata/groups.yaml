# Three fibre pairs from A to B, each dearer and quicker than the one before, and a way through C.
grid: {channels: 2}
nodes:
  - {name: A, add_drop: [{name: g}, {name: h, aliases: [xpdr]}]}
  - {name: B, add_drop: [{name: g}, {name: far, links: [three]}]}
  - {name: C}
  - {name: D}
links:
  - {name: one, from: A, to: B, te_metric: 1, latency_us: 30, srlgs: [7]}
  - {name: two, from: A, to: B, te_metric: 2, latency_us: 20, srlgs: [7]}
  - {name: three, from: A, to: B, te_metric: 3, latency_us: 10}
  - {name: AC, from: A, to: C, te_metric: 5, km: 10}
  - {name: CB, from: C, to: B, te_metric: 5, km: 10}
  - {name: CD, from: C, to: D, te_metric: 5, km: 10}
