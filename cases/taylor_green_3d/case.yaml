# The 3-D Taylor-Green vortex at Re 1600: case C3.5 of the High-Order CFD Workshop.
name: Taylor-Green vortex
flow:
  reynolds: 1600
  mach: 0.1
  prandtl: 0.71
  viscosity: constant
  initial:
    u: sin(x)*cos(y)*cos(z)
    v: -cos(x)*sin(y)*cos(z)
    p: 1/(1.4*0.1^2) + (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16
span: {length: 2*pi, points: 128}
blocks:
  - name: box
    box: {x: [0, 2*pi], y: [0, 2*pi], points: [128, 128], periodic: [x, y]}
time: {end: 10, cfl: 1.2}
output:
  history: {every: 0.05}
  checkpoint: {every: 1}
