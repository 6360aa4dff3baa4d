# Release 0.2 ran this to time 0.1 into duct.tar.xz, and from there to its end for expected.json.
# A weak shock runs along a duct between end walls, with collisions and statistics.
flow:
  reynolds: 100
  mach: 0.8
  shocks: true
  initial: {u: "8*y*(1 - y)*z*(1 - z)", p: "1.2 - 0.2*tanh(5*(x - 0.6))"}
span: {length: 1, points: 9, boundaries: {front: {type: wall, T: 1}, back: wall}, stretch: {both: 0.1}}
blocks:
  - name: duct
    box: {x: [0, 1.5], y: [0, 1], points: [13, 9]}
    boundaries: {left: farfield, right: outflow, bottom: wall, top: {type: wall, particles: stick}}
particles:
  collisions: {restitution: 0.8}
  groups:
    - {name: sand, density: 100, diameter: 0.06, drag: loth,
       release: [{region: {x: [0.2, 0.9]}, count: 40, velocity: [1, 2, -2]},
                 {region: {x: [0.2, 0.9]}, count: 40, velocity: [1, -1, 1]}]}
time: {end: 0.2, step: 0.02}
statistics: {start: 0.02}
output:
  history: {every: 0.02}
