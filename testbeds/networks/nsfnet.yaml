# The NSFNET T1 backbone. Positions and lengths: NSFNet_N14_E42_complete.n2p in
# Net2Plan (github.com/girtel/Net2Plan, BSD-2-Clause). Aliases are the states.
name: nsfnet
nodes:
  - {name: Seattle, aliases: [WA], lat: 47.6583, lon: -122.2917}
  - {name: Palo-Alto, aliases: [CA1], lat: 37.4417, lon: -122.1633}
  - {name: San-Diego, aliases: [CA2], lat: 32.8853, lon: -117.2389}
  - {name: Salt-Lake-City, aliases: [UT], lat: 40.7683, lon: -111.8428}
  - {name: Boulder, aliases: [CO], lat: 39.9775, lon: -105.2747}
  - {name: Houston, aliases: [TX], lat: 29.7572, lon: -95.3603}
  - {name: Lincoln, aliases: [NE], lat: 40.8231, lon: -96.6969}
  - {name: Urbana-Champaign, aliases: [IL], lat: 40.1131, lon: -88.2267}
  - {name: Pittsburgh, aliases: [PA], lat: 40.4386, lon: -80.0}
  - {name: Atlanta, aliases: [GA], lat: 33.75, lon: -84.3833}
  - {name: Ann-Arbor, aliases: [MI], lat: 42.2889, lon: -83.7144}
  - {name: Ithaca, aliases: [NY], lat: 42.4436, lon: -76.4767}
  - {name: Princeton, aliases: [NJ], lat: 40.35, lon: -74.6517}
  - {name: College-Park, aliases: [MD], lat: 38.9903, lon: -76.9417}
links:
  - {from: Seattle, to: Palo-Alto, km: 1100}
  - {from: Seattle, to: San-Diego, km: 1600}
  - {from: Seattle, to: Urbana-Champaign, km: 2800}
  - {from: Palo-Alto, to: San-Diego, km: 600}
  - {from: Palo-Alto, to: Salt-Lake-City, km: 1000}
  - {from: San-Diego, to: Houston, km: 2000}
  - {from: Salt-Lake-City, to: Boulder, km: 600}
  - {from: Salt-Lake-City, to: Ann-Arbor, km: 2400}
  - {from: Boulder, to: Houston, km: 1100}
  - {from: Boulder, to: Lincoln, km: 800}
  - {from: Houston, to: Atlanta, km: 1200}
  - {from: Houston, to: College-Park, km: 2000}
  - {from: Lincoln, to: Urbana-Champaign, km: 700}
  - {from: Urbana-Champaign, to: Pittsburgh, km: 700}
  - {from: Pittsburgh, to: Atlanta, km: 900}
  - {from: Pittsburgh, to: Ithaca, km: 500}
  - {from: Pittsburgh, to: Princeton, km: 500}
  - {from: Ann-Arbor, to: Ithaca, km: 800}
  - {from: Ann-Arbor, to: Princeton, km: 800}
  - {from: Ithaca, to: College-Park, km: 300}
  - {from: Princeton, to: College-Park, km: 300}
