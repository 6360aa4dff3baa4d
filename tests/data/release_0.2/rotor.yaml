# Release 0.2 ran this to time 0.08 into rotor.tar.xz, and from there to its end for expected.json.
# A pin spins in a box that slides past another, with shocks, collisions and statistics.
flow:
  reynolds: 100
  mach: 0.5
  shocks: true
  initial: {u: "tanh(3*max(sqrt((x - 3.2)^2 + (y - 1.5)^2) - 0.4, 0))", v: 0}
span: {length: 0.4, points: 1}
blocks:
  - name: stator
    box: {x: [0, 2.2], y: [0, 3], points: [11, 12], periodic: [y]}
    boundaries: {left: {type: inflow, u: 1}, right: overset}
  - name: rotor
    box: {x: [0.9, 5], y: [0, 3], points: [29, 21], periodic: [y]}
    boundaries: {left: overset, right: {type: outflow, sponge: 0.5}}
    motion: {translate: [0, t^2]}
  - name: pin
    annulus: {center: [3.2, 1.5], radii: [0.4, 1.35], points: [24, 12]}
    boundaries:
      inner: {type: wall, particles: {type: rebound, normal: 0.8, friction: 0.3, erosion: speed^2}}
      outer: overset
    motion: {translate: [0, t^2], rotate: 200*t^2, center: [3.2, 1.5]}
particles:
  coupling: two_way
  collisions: {restitution: 0.8}
  groups:
    - {name: sand, density: 40, diameter: 0.05, drag: loth, spin: true, track: [3],
       release: [{region: {x: [2, 2.7], y: [1, 2]}, count: 40, velocity: [5, 0, -2]},
                 {region: {x: [2, 2.7], y: [1, 2]}, count: 40, velocity: [1, 1, 1]}]}
time: {end: 0.16, step: 0.01}
statistics: {start: 0.02, planes: {ahead: {x: 1.6}}, phases: {period: 0.04, count: 2}}
output:
  history: {every: 0.02}
  trajectories: {every: 0.04}
