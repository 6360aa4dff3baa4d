# The SPLEEN C1 cascade at the size of a DNS, from the end of reduced.yaml. It needs GPUs.
name: SPLEEN C1, DNS
reference: {length: 47.614 mm, pressure: 10 kPa, temperature: 300 K}  # any state like the test's will do
flow:
  mach: 0.8  # likewise: speeds are in 0.8 times the speed of sound at 300 K
  precision: mixed
  reynolds: air
  shocks: true
  start_from: ../../output/spleen
span: {length: 0.5, points: 256}
blocks:
  - name: passage
    box: {x: [-1.12, 2.48], y: [0, 32.95 mm], points: [1441, 276], periodic: [y]}
    boundaries:
      left:
        type: total_inflow
        p_total: 9500 Pa
        T_total: 300 K
        angle: 36.3
        relaxation: 2
        turbulence: {intensity: 0.025, length: 12 mm}
      right: {type: outflow, p: 5617 Pa, sponge: 0.6, relaxation: 2}
  - name: blade
    profile: {file: blade.dat, points: [1280, 72], thickness: 0.05, wall_spacing: 0.0002}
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
      release: [{region: {x: -1.1}, rate: 100000}]
time: {end: 25, cfl: 1.15, smoothing: auto}
statistics:
  start: 8
  every: 0.01
  planes: {inlet: {x: -0.5}, exit: {x: 1.5}}  # the test's planes 02 and 06
  cascade: {inlet: inlet, exit: exit}
output:
  fields: {extra: [q_criterion], stride: [2, 2, 2]}
  history: {every: 0.02}
  checkpoint: {every: 0.5}
