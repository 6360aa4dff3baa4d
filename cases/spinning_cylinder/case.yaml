# A cylinder whose surface turns at twice the speed of the stream, at Re 200 (Mittal and Kumar 2003).
name: spinning cylinder
flow: {reynolds: 200, mach: 0.1, viscosity: constant, initial: {u: 1}}
blocks:
  - name: far
    annulus: {center: [0, 0], radii: [0.85, 100], points: [112, 96], wall_spacing: 0.04}
    boundaries: {inner: overset, outer: farfield}
  - name: cylinder
    annulus: {center: [0, 0], radii: [0.5, 1.1], points: [112, 27], wall_spacing: 0.011}
    boundaries: {inner: {type: wall, T: 1}, outer: overset}
    motion: {rotate: "4*t*180/pi"}
time: {end: 160, cfl: 1.15}  # the shedding of the start dies slowly
output:
  fields: {extra: [vorticity]}
  history: {every: 0.25}
