# A quarter of the box of case.yaml, from the end of unladen.yaml, for long enough that the flow rate settles.
name: channel, two-way, reduced
flow:
  reynolds: 2860
  mach: 0.4
  precision: mixed
  body_force: [(180/2860)^2, 0, 0]
  start_from: ../../output/channel_unladen
span: {length: 2*pi/3, points: 40}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [56, 57], periodic: [x], stretch: {y: {both: 0.011}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
particles:
  coupling: two_way
  groups:
    - name: dust
      density: 2422.1
      diameter: 0.51/180
      weight: 8
      release:
        - {region: {}, count: 34214}
time: {end: 600, cfl: 1.15, smoothing: auto}
statistics: {start: 300, every: 0.5, profiles: channel, budgets: true}
output:
  history: {every: 0.5}
  fields: {every: 2.5, stride: [2, 1, 2]}
  impacts: false
  checkpoint: {every: 50}
