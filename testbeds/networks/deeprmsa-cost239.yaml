# COST 239 as the DeepRMSA benchmark has it: 100 slices, a guard of one slice, and four
# modulations whose carrier is one slice. Lengths and reaches: cost239_deeprmsa_directed.json
# and modulations_deeprmsa.csv in XLRON (github.com/micdoh/XLRON at 158ef03, MIT).
name: deeprmsa-cost239
grid:
  slice_ghz: 12.5
  slices: 100
  guard_ghz: 12.5
transceivers:
  - name: deeprmsa
    modes:
      - {name: BPSK, ghz: 12.5, gbps: 12.5}
      - {name: QPSK, ghz: 12.5, gbps: 25, reach_km: 2500}
      - {name: 8QAM, ghz: 12.5, gbps: 37.5, reach_km: 1250}
      - {name: 16QAM, ghz: 12.5, gbps: 50, reach_km: 625}
nodes:
  - {name: "1"}
  - {name: "2"}
  - {name: "3"}
  - {name: "4"}
  - {name: "5"}
  - {name: "6"}
  - {name: "7"}
  - {name: "8"}
  - {name: "9"}
  - {name: "10"}
  - {name: "11"}
links:
  - {from: "1", to: "2", km: 900}
  - {from: "1", to: "3", km: 780}
  - {from: "1", to: "4", km: 1100}
  - {from: "1", to: "8", km: 2620}
  - {from: "2", to: "3", km: 600}
  - {from: "2", to: "5", km: 800}
  - {from: "2", to: "6", km: 1200}
  - {from: "2", to: "7", km: 1640}
  - {from: "2", to: "9", km: 2180}
  - {from: "3", to: "4", km: 420}
  - {from: "3", to: "5", km: 440}
  - {from: "3", to: "7", km: 1860}
  - {from: "4", to: "5", km: 780}
  - {from: "4", to: "8", km: 1520}
  - {from: "4", to: "9", km: 1320}
  - {from: "5", to: "6", km: 700}
  - {from: "5", to: "10", km: 1460}
  - {from: "6", to: "7", km: 640}
  - {from: "6", to: "10", km: 1130}
  - {from: "6", to: "11", km: 1460}
  - {from: "7", to: "11", km: 1640}
  - {from: "8", to: "9", km: 780}
  - {from: "8", to: "10", km: 1480}
  - {from: "9", to: "10", km: 680}
  - {from: "9", to: "11", km: 1320}
  - {from: "10", to: "11", km: 640}
