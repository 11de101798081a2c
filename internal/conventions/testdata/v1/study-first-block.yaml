# Version 1 of the study file. Frozen: each later release must read it alike.
version: 1
first_block: true
