# The Taylor-Green vortex at Mach 1.25 and Re 1600 (Lusher and Sandham 2021).
name: supersonic Taylor-Green vortex
reference: {temperature: 273.15}  # which makes Sutherland's constant 0.4042
flow:
  reynolds: 1600
  mach: 1.25
  prandtl: 0.71
  shocks: true
  initial:
    u: sin(x)*cos(y)*cos(z)
    v: -cos(x)*sin(y)*cos(z)
    p: 1/(1.4*1.25^2) + (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16
span: {length: 2*pi, points: 128}
blocks:
  - name: box
    box: {x: [0, 2*pi], y: [0, 2*pi], points: [128, 128], periodic: [x, y]}
time: {end: 13, cfl: 1.2}
output:
  fields: {every: 1, extra: [vorticity]}
  history: {every: 0.1}
  checkpoint: {every: 4}
