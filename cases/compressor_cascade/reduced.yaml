# The second of the reduced cascade's two runs: 3-D, with inflow turbulence and sand, from the end of develop.yaml.
name: compressor cascade, reduced
reference: {length: 0.204, density: 1.2, velocity: 137}  # the axial chord, and air at Mach 0.4
flow:
  reynolds: 5000
  mach: 0.4
  precision: mixed
  start_from: ../../output/cascade_2d
span: {length: 0.16, points: 8}
blocks:
  - name: passage
    box: {x: [-0.4, 1.8], y: [0, 0.59], points: [161, 42], periodic: [y]}
    boundaries:
      left:
        type: inflow
        u: cos(41*pi/180)
        v: sin(41*pi/180)
        T: 1
        turbulence: {intensity: 0.0325, length: 0.05}
      right: {type: outflow, sponge: 0.3}
  - name: blade
    profile:
      naca65: {thickness: 0.055, camber: 48}
      scale: 1/cos(22.5*pi/180)
      rotate: 22.5
      edge_radius: 0.008
      points: [176, 32]
      thickness: 0.11
      wall_spacing: 0.0006  # a third of the nose's radius; coarser grids overshoot the stagnation pressure
    boundaries:
      inner:
        type: wall
        particles:  # illustrative values for a ductile blade
          type: rebound
          normal: 0.6
          tangential: 0.8
          erosion: {finnie: {flow_stress: 1 GPa, density: 4430 kg/m3}}
      outer: overset
particles:
  groups:
    - &sand
      name: sand
      density: 2690 kg/m3
      # 4 um at the full Reynolds number of 138,500. This size has the same response time at this one.
      diameter: 21.05 um
      release:
        - {region: {x: -0.39}, rate: 6000}
    - {<<: *sand, name: grit, diameter: 105.25 um}  # likewise for 20 um
time: {end: 4, cfl: 1.15, smoothing: auto}
statistics: {start: 1, every: 0.005}
output:
  fields: {every: 1, extra: [vorticity, q_criterion]}
  particles: {every: 1}
  history: {every: 0.005}
  checkpoint: {every: 0.25}
