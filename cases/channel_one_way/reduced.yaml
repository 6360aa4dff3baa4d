# A quarter of the paper's box, from the end of develop.yaml. Twice its Mach number doubles the step.
name: channel, one-way, reduced
flow:
  reynolds: 2320
  mach: 0.4
  precision: mixed
  bulk_velocity: 1
  start_from: ../../output/channel_transition
span: {length: pi, points: 48}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [48, 57], periodic: [x], stretch: {y: {both: 0.011}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
particles:
  groups:
    - &group
      name: st1
      density: 769.23
      response_time: 2320/150^2
      release: &release
        - {region: {}, count: 8000}
    - {<<: *group, name: st25, response_time: 25*2320/150^2}
    - {name: tracers, tracer: true, release: *release}
time: {end: 160, cfl: 1.15, smoothing: auto}
statistics: {start: 30, every: 0.2, profiles: channel}
output:
  history: {every: 0.5}
  impacts: false
  checkpoint: {every: 10}
