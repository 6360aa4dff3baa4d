# Turbulent channel at Re_tau 150 with one-way coupled particles, as Wang, Meng, Tian and Zhao set it up after
# Marchioli et al. (2008). A Stokes number of 1 is a response time of Re / Re_tau^2.
name: channel, one-way
flow:
  reynolds: 2320
  mach: 0.2
  precision: mixed
  bulk_velocity: 1
  # A blunt profile with strong, wavy streaks and rolls, which break down within some ten passages.
  initial:
    u: 9/8*(1 - y^8) + 0.5*(1 - y^2)*y^2*(cos(4*z + sin(2*x)) + 0.6*y*sin(8*z + 4*x))
    v: 0.1*(1 - y^2)^2*(cos(4*z + 2*x) + sin(8*z - 4*x + 1))
    w: 0.1*y*(1 - y^2)*(sin(4*z + 2*x) - 0.5*cos(8*z - 4*x + 1)) + 0.15*(1 - y^2)*sin(2*x + 3*y)
span: {length: 2*pi, points: 192}
blocks:
  - name: channel
    box: {x: [0, 4*pi], y: [-1, 1], points: [192, 193], periodic: [x], stretch: {y: {both: 0.001}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
particles:
  groups:
    - &group
      name: st1
      density: 769.23
      response_time: 2320/150^2
      release: &release
        - {region: {}, count: 100000, start: 200}
    - {<<: *group, name: st25, response_time: 25*2320/150^2}
    - {name: tracers, tracer: true, release: *release}
time: {end: 700, cfl: 1.1, smoothing: auto}
statistics: {start: 400, every: 0.1, profiles: channel}
output:
  history: {every: 0.5}
  impacts: false
  checkpoint: {every: 10}
