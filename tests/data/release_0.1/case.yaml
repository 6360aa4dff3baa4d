# Release 0.1 ran this to time 0.04 into stopped.tar.xz, and to its end for expected.json.
flow:
  reynolds: 60
  mach: 0.3
  initial: {u: "tanh(3*max(sqrt((x - 2)^2 + (y - 1.5)^2) - 0.4, 0))", w: 0.1*sin(x)}
span: {length: 1, points: 2}
blocks:
  - name: box
    box: {x: [0, 4.4], y: [0, 3], points: [31, 22], periodic: [y]}
    boundaries:
      left: {type: inflow, u: 1, turbulence: {intensity: 0.05, length: 0.5}}
      right: {type: outflow, sponge: 0.7}
  - name: ring
    annulus: {center: [2, 1.5], radii: [0.4, 1.35], points: [28, 13]}
    boundaries:
      inner: {type: wall, T: 1.1, particles: {type: rebound, normal: 0.8, erosion: speed^2}}
      outer: overset
particles:
  coupling: two_way
  groups:
    - {name: sand, density: 500, diameter: 0.02, weight: 0.05, spin: true, heat: true, track: [3],
       release: [{region: {x: [1.2, 1.6], y: [1.2, 1.8]}, count: 30, velocity: [4, 0, 0.5]}]}
    - {name: smoke, tracer: true, release: [{region: {x: 0.5}, rate: 200}]}
time: {end: 0.08, step: 0.01}
statistics: {start: 0.02}
output:
  fields: {every: 0.04}
  particles: {every: 0.04}
  history: {every: 0.01}
  trajectories: {every: 0.02}
  probes: {points: [{name: wake, at: [2.8, 1.5, 0]}]}
