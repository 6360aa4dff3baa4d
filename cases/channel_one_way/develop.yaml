# The first of the reduced channel's two runs: the gas alone, on a coarse grid, until it is turbulent.
name: channel, transition
flow:
  reynolds: 2320
  mach: 0.4
  precision: mixed
  bulk_velocity: 1
  # A blunt profile with strong, wavy streaks and rolls.
  initial:
    u: 9/8*(1 - y^8) + 0.5*(1 - y^2)*y^2*(cos(4*z + sin(2*x)) + 0.6*y*sin(6*z + 3*x))
    v: 0.1*(1 - y^2)^2*(cos(4*z + x) + sin(6*z - 2*x + 1))
    w: 0.1*y*(1 - y^2)*(sin(4*z + x) - 0.5*cos(6*z - 2*x + 1)) + 0.15*(1 - y^2)*sin(2*x + 3*y)
span: {length: pi, points: 32}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [24, 41], periodic: [x], stretch: {y: {both: 0.018}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
time: {end: 120, cfl: 1.15, smoothing: auto}
output:
  history: {every: 0.5}
