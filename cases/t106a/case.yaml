# The T106A cascade at the size of a DNS, from the end of reduced.yaml. It needs GPUs.
name: T106A, DNS
# The air at rest ahead of the cascade. This pressure gives the test's Reynolds number.
reference: {length: 86 mm, pressure: 11.82 kPa, temperature: 300 K}
flow:
  mach: 0.3937  # so that speeds are in that of an exit without loss
  precision: mixed
  reynolds: air
  start_from: ../../output/t106a
span: {length: 0.25, points: 128}
blocks:
  - name: passage
    box: {x: [-0.7, 2.3], y: [0, 0.93], points: [1001, 310], periodic: [y]}
    boundaries:
      left:
        type: total_inflow
        p_total: 11.82 kPa
        T_total: 300 K
        angle: 45.5
        turbulence: {intensity: 0.005, length: 0.1}
      right: {type: outflow, p: 10.586 kPa, sponge: 0.6}  # an isentropic Mach number of 0.4
  - name: blade
    profile: {file: blade.dat, points: [1024, 80], thickness: 0.07, wall_spacing: 0.00025}
    boundaries:
      inner:
        type: wall
        particles:  # illustrative values for a ductile blade
          type: rebound
          normal: 0.6
          tangential: 0.8
          erosion: {finnie: {flow_stress: 1 GPa, density: 8200 kg/m3}}
      outer: overset
particles:
  groups:
    - name: sand
      density: 2650 kg/m3
      diameter: 5 um
      drag: loth
      release: [{region: {x: -0.69}, rate: 100000}]
time: {end: 20, cfl: 1.15, smoothing: auto}
statistics:
  start: 6
  every: 0.01
  planes: {inlet: {x: -0.4}, exit: {x: 1.4}}
  cascade: {inlet: inlet, exit: exit}
output:
  fields: {extra: [q_criterion], stride: [2, 2, 2]}
  history: {every: 0.02}
  checkpoint: {every: 0.5}
