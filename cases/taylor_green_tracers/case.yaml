# 24 tracers in a 2-D Taylor-Green vortex, on a box and a penetrable annulus (Wang, Meng, Tian and Zhao).
name: Taylor-Green tracers
flow:
  reynolds: 1600
  mach: 0.1
  initial: {u: sin(x)*cos(y), v: -cos(x)*sin(y), p: 1/(1.4*0.1^2) + (cos(2*x) + cos(2*y))/4}
blocks:
  - name: background
    box: {x: [0, 2*pi], y: [0, 2*pi], points: [96, 96], periodic: [x, y]}
  - name: ring
    annulus: {center: [pi, pi], radii: [1.2, 2.4], points: [192, 25]}
    boundaries: {inner: overset, outer: overset}
particles:
  groups:
    - name: tracers
      tracer: true
      release:
        - file: seeds.csv
time: {end: 3}
output:
  particles: {every: 0.1}
  history: {every: 0.1}
