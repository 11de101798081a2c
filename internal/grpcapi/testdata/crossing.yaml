# From S to T, and but for the link ST, two node-diverse routes go either straight on or both across.
name: crossing
grid: {channels: 4}
nodes: [{name: S}, {name: A}, {name: B}, {name: C}, {name: D}, {name: T}]
links:
  - {name: SA, from: S, to: A, km: 1}
  - {name: SB, from: S, to: B, km: 1}
  - {name: AC, from: A, to: C, km: 1}
  - {name: BD, from: B, to: D, km: 1}
  - {name: AD, from: A, to: D, km: 10}
  - {name: BC, from: B, to: C, km: 10}
  - {name: CT, from: C, to: T, km: 1}
  - {name: DT, from: D, to: T, km: 1}
  - {name: ST, from: S, to: T, km: 100}
