# The cubic cavity at Re 1000, whose lid slides along x.
name: lid-driven cube
flow: {reynolds: 1000, mach: 0.3, viscosity: constant}
span:
  length: 1
  points: 33
  stretch: &fine {both: 0.008}
  boundaries: {front: &wall {type: wall, T: 1}, back: *wall}
blocks:
  - name: cube
    box: {x: [0, 1], y: [0, 1], points: [33, 33], stretch: {x: *fine, y: {both: 0.005}}}
    boundaries: {left: *wall, right: *wall, bottom: *wall, top: {<<: *wall, u: 1}}
time: {end: 50, cfl: 1.15}
output:
  history: {every: 0.5}
  checkpoint: {every: 10}
