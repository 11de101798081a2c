# The COST 239 European network. Positions and lengths: cost239_deeprmsa_undirected.json
# in XLRON (github.com/micdoh/XLRON, MIT). These are the lengths of the DeepRMSA
# studies, over twice the distances on the ground. Nodes are named for their positions.
name: cost239
nodes:
  - {name: London, lat: 51.5, lon: -0.12}
  - {name: Paris, lat: 48.85, lon: 2.35}
  - {name: Brussels, lat: 50.85, lon: 4.35}
  - {name: Amsterdam, lat: 52.37, lon: 4.89}
  - {name: Luxembourg, lat: 49.61, lon: 6.13}
  - {name: Zurich, lat: 47.37, lon: 8.54}
  - {name: Milan, lat: 45.46, lon: 9.18}
  - {name: Copenhagen, lat: 55.67, lon: 12.56}
  - {name: Berlin, lat: 52.52, lon: 13.41}
  - {name: Prague, lat: 50.08, lon: 14.43}
  - {name: Vienna, lat: 48.21, lon: 16.37}
links:
  - {from: London, to: Paris, km: 900}
  - {from: London, to: Brussels, km: 780}
  - {from: London, to: Amsterdam, km: 1100}
  - {from: London, to: Copenhagen, km: 2620}
  - {from: Paris, to: Brussels, km: 600}
  - {from: Paris, to: Luxembourg, km: 800}
  - {from: Paris, to: Zurich, km: 1200}
  - {from: Paris, to: Milan, km: 1640}
  - {from: Paris, to: Berlin, km: 2180}
  - {from: Brussels, to: Amsterdam, km: 420}
  - {from: Brussels, to: Luxembourg, km: 440}
  - {from: Brussels, to: Milan, km: 1860}
  - {from: Amsterdam, to: Luxembourg, km: 780}
  - {from: Amsterdam, to: Copenhagen, km: 1520}
  - {from: Amsterdam, to: Berlin, km: 1320}
  - {from: Luxembourg, to: Zurich, km: 700}
  - {from: Luxembourg, to: Prague, km: 1460}
  - {from: Zurich, to: Milan, km: 640}
  - {from: Zurich, to: Prague, km: 1130}
  - {from: Zurich, to: Vienna, km: 1460}
  - {from: Milan, to: Vienna, km: 1640}
  - {from: Copenhagen, to: Berlin, km: 780}
  - {from: Copenhagen, to: Prague, km: 1480}
  - {from: Berlin, to: Prague, km: 680}
  - {from: Berlin, to: Vienna, km: 1320}
  - {from: Prague, to: Vienna, km: 640}
