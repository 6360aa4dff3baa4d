# Lee and Lee's channel at Re_tau 180 and a mass loading of 0.3, with St+ 35. The pressure gradient is fixed,
# so the wall units are known: the viscous time is Re / Re_tau^2. The start is four copies of unladen.yaml's box.
name: channel, two-way
flow:
  reynolds: 2860
  mach: 0.4
  precision: mixed
  body_force: [(180/2860)^2, 0, 0]
  start_from: ../../output/channel_unladen
span: {length: 4*pi/3, points: 80}
blocks:
  - name: channel
    box: {x: [0, 4*pi], y: [-1, 1], points: [112, 57], periodic: [x], stretch: {y: {both: 0.011}}}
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
        - {region: {}, count: 136857}
time: {end: 50, cfl: 1.15, smoothing: auto}
statistics: {start: 20, every: 0.2, profiles: channel}
output:
  history: {every: 0.5}
  fields: {every: 1, stride: [2, 1, 2]}
  impacts: false
  checkpoint: {every: 10}
