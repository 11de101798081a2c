name: line
grid: {channels: 2}
nodes: [{name: A}, {name: B}, {name: C}]
links:
  - {name: AB, from: A, to: B}
  - {name: BC, from: B, to: C}
