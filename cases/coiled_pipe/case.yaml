# Developed laminar flow round a ring of pipe whose radius is 20 times the pipe's, at a Dean number near 100.
# Lengths are in the pipe's radius. The force stands for a pressure that falls evenly with the angle.
name: coiled pipe
flow:
  reynolds: 223.6
  mach: 0.15
  viscosity: constant
  body_force: ["-0.0547*20*Z/(X^2 + Z^2)", 0, "0.0547*20*X/(X^2 + Z^2)"]
  initial: {u: "-2*(1 - x^2 - y^2)*sin(z/20)", w: "2*(1 - x^2 - y^2)*cos(z/20)"}
span: {length: 40*pi, points: 12}  # the flow is the same all round, but its Cartesian components are not
warp:
  map: ["(20 + x)*cos(z/20)", y, "(20 + x)*sin(z/20)"]
blocks:
  - name: pipe
    pipe: {radius: 1, points: [40, 13], wall_spacing: 0.035}
    boundaries: {outer: {type: wall, T: 1}}
time: {end: 120, cfl: 1.1}
output:
  history: {every: 2}
