# Version 1 of the study file. Frozen: each later release must read it alike.
version: 1
topology: nsfnet
target_blocking: 1%
protect: [node, srlg]
matrix: uniform
