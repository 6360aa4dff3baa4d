# The gas alone, on a coarse grid, until it is turbulent. The flow rate is about that of Re_tau 180.
name: channel, transition
flow:
  reynolds: 2860
  mach: 0.4
  precision: mixed
  bulk_velocity: 1
  # A blunt profile with strong, wavy streaks and rolls.
  initial:
    u: 9/8*(1 - y^8) + 0.5*(1 - y^2)*y^2*(cos(6*z + sin(2*x)) + 0.6*y*sin(9*z + 3*x))
    v: 0.1*(1 - y^2)^2*(cos(6*z + x) + sin(3*z - 2*x + 1))
    w: 0.1*y*(1 - y^2)*(sin(6*z + x) - 0.5*cos(3*z - 2*x + 1)) + 0.15*(1 - y^2)*sin(2*x + 3*y)
span: {length: 2*pi/3, points: 24}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [28, 41], periodic: [x], stretch: {y: {both: 0.016}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
time: {end: 80, cfl: 1.15, smoothing: auto}
output:
  history: {every: 0.5}
