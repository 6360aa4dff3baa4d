# A cylinder that oscillates in line in gas at rest, at Re 100 and KC 5 (Dütsch et al. 1998). The period is 5.
name: oscillating cylinder
flow: {reynolds: 100, mach: 0.1, viscosity: constant}
blocks:
  - name: far
    annulus: {center: [0, 0], radii: [2.2, 60], points: [96, 56], wall_spacing: 0.12}
    boundaries: {inner: overset, outer: farfield}
  - name: near
    box: {x: [-3, 3], y: [-3, 3], points: [101, 101]}
    boundaries: {left: overset, right: overset, bottom: overset, top: overset}
  - name: cylinder
    annulus: {center: [0, 0], radii: [0.5, 1.25], points: [96, 27], wall_spacing: 0.014}
    boundaries: {inner: {type: wall, T: 1}, outer: overset}
    motion: {translate: ["-5/(2*pi)*sin(2*pi*t/5)*tanh(t^2)", 0]}  # the last factor is a gentle start
time: {end: 30, cfl: 1.15}
output:
  fields: {every: 1.25, extra: [vorticity]}
  history: {every: 0.05}
