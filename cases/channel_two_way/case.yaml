# The reduced channel goes on with St 25 particles that push back, at a mass loading of 0.33.
name: channel, two-way, reduced
flow:
  reynolds: 2320
  mach: 0.4
  bulk_velocity: 1
  filter_cutoff: [0.95, 0.88, 0.95]  # in so many short steps, the default damps resolved eddies
  start_from: ../../output/channel_reduced
span: {length: pi, points: 48}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [48, 57], periodic: [x], stretch: {y: {both: 0.011}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
particles:
  coupling: two_way
  groups:
    - name: st25
      density: 769.23
      response_time: 25*2320/150^2
      weight: 8
      release:
        - {region: {}, count: 30500}
time: {end: 50, cfl: 1.15}
statistics: {start: 15, every: 0.2, profiles: channel}
output:
  history: {every: 0.5}
  impacts: false
  checkpoint: {every: 10}
