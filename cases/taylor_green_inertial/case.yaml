# Inertial particles in a 2-D Taylor-Green vortex, at 5, 10 and 20 times the critical Stokes number of 1/4
# (Wang, Meng, Tian and Zhao), and two smaller groups below it. The Stokes number is the response time.
name: Taylor-Green inertial particles
flow:
  reynolds: 1600
  mach: 0.1
  initial: {u: sin(x)*cos(y), v: -cos(x)*sin(y), p: 1/(1.4*0.1^2) + (cos(2*x) + cos(2*y))/4}
blocks:
  - name: box
    box: {x: [0, 2*pi], y: [0, 2*pi], points: [32, 32], periodic: [x, y]}
particles:
  sort_every: 0  # the whole gas fits in the cache
  groups:
    - &group
      name: st1_25
      density: 1000
      response_time: 5/4
      drag: stokes
      release:
        - {region: {}, count: 160000}
    - {<<: *group, name: st2_5, response_time: 10/4}
    - {<<: *group, name: st5, response_time: 20/4}
    - {<<: *group, name: st0_1, response_time: 0.1, release: [{region: {}, count: 10000}]}
    - {<<: *group, name: st0_2, response_time: 0.2, release: [{region: {}, count: 10000}]}
time: {end: 72, cfl: 1.15}
output:
  particles: {every: 12}
  history: {every: 1}
  checkpoint: {every: 12}
