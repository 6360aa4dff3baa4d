# The gas alone on a quarter of the grid of case.yaml, from the end of develop.yaml.
name: channel, unladen
flow:
  reynolds: 2860
  mach: 0.4
  precision: mixed
  body_force: [(180/2860)^2, 0, 0]
  start_from: ../../output/channel_180_transition
span: {length: 2*pi/3, points: 40}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [56, 57], periodic: [x], stretch: {y: {both: 0.011}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
time: {end: 30, cfl: 1.15, smoothing: auto}
statistics: {start: 10, every: 0.2, profiles: channel}
output:
  history: {every: 0.5}
  fields: {every: 1}
  checkpoint: {every: 10}
