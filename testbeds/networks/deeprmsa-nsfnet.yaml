# NSFNET as the DeepRMSA benchmark has it: 100 slices, a guard of one slice, and four
# modulations whose carrier is one slice. Lengths and reaches: nsfnet_deeprmsa_directed.json
# and modulations_deeprmsa.csv in XLRON (github.com/micdoh/XLRON at 158ef03, MIT).
name: deeprmsa-nsfnet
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
  - {name: "12"}
  - {name: "13"}
  - {name: "14"}
links:
  - {from: "1", to: "2", km: 1050}
  - {from: "1", to: "3", km: 1500}
  - {from: "1", to: "8", km: 2400}
  - {from: "2", to: "3", km: 600}
  - {from: "2", to: "4", km: 750}
  - {from: "3", to: "6", km: 1800}
  - {from: "4", to: "5", km: 600}
  - {from: "4", to: "11", km: 1950}
  - {from: "5", to: "6", km: 1200}
  - {from: "5", to: "7", km: 600}
  - {from: "6", to: "10", km: 1050}
  - {from: "6", to: "14", km: 1800}
  - {from: "7", to: "8", km: 750}
  - {from: "7", to: "10", km: 1350}
  - {from: "8", to: "9", km: 750}
  - {from: "9", to: "10", km: 750}
  - {from: "9", to: "12", km: 300}
  - {from: "9", to: "13", km: 300}
  - {from: "11", to: "12", km: 600}
  - {from: "11", to: "13", km: 750}
  - {from: "12", to: "14", km: 300}
  - {from: "13", to: "14", km: 150}
