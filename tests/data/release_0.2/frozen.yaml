# Release 0.2 ran this to time 0.15 into frozen.tar.xz, and from there to its end for expected.json.
# The gas is frozen, so the grains' paths do not depend on its scheme.
flow: {reynolds: 100, mach: 0.3, frozen: true, initial: {u: 1 + 0.3*sin(2*pi*y/3), w: 0.1*x}}
span: {length: 0.5, points: 8, boundaries: {front: wall, back: slip}}
blocks:
  - name: box
    box: {x: [0, 3.2], y: [0, 3], points: [24, 22], periodic: [x, y]}
  - name: pin
    annulus: {center: [1.6, 1.5], radii: [0.4, 1.3], points: [24, 12]}
    boundaries:
      inner: {type: wall, particles: {type: rebound, normal: 0.8, friction: 0.3, erosion: speed^2}}
      outer: overset
    motion: {translate: [-t^2, 0], rotate: 90*t, center: [1.6, 1.5]}
particles:
  collisions: {restitution: 0.9}
  groups:
    - {name: sand, density: 200, diameter: 0.05, spin: true,
       release: [{region: {x: [0.3, 1.1], y: [1, 2]}, count: 40, velocity: [3, 0, -1]},
                 {region: {x: [0.3, 1.1], y: [1, 2]}, rate: 200, velocity: [1, 1, 2]}]}
time: {end: 0.3, step: 0.015}
statistics: {start: 0.03}
output:
  fields: {plane: 4}
  history: {every: 0.03}
