# Version 1 of the study file. Frozen: each later release must read it alike.
version: 1
topology: topology.yaml
wavelengths: [40, 48]
converters: [as-built, none, full]
algorithm: [layered, first-fit]
k: [2, 3]
metric: km
bidirectional: same
load: [5, "10:30:10"]
holding: pareto
shape: 3
gravity: degree
arrivals: 2000
warmup: 100
replications: 4
precision: 5%
max_replications: 8
seed: 7
by: [cause, hops, pair, link]
estimate: true
