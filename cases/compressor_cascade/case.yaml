# Sand through a linear compressor cascade at the size of Wang, Meng, Tian and Zhao's run, on a V103-like blade.
# Their blade, Mach number and inflow scales were not published: see README.md.
name: compressor cascade
reference: {length: 0.204, density: 1.2, velocity: 137}  # the axial chord, and air at Mach 0.4
flow:
  reynolds: 138500
  mach: 0.4
  precision: mixed
  initial: {u: cos(41*pi/180), v: "sin(41*pi/180)*max(0.1, min(1, 1 - x))"}
span: {length: 0.2, points: 144}
blocks:
  - name: passage
    box: {x: [-0.4, 1.8], y: [0, 0.59], points: [1601, 432], periodic: [y]}
    boundaries:
      left:
        type: inflow
        u: cos(41*pi/180)
        v: sin(41*pi/180)
        T: 1
        turbulence: {intensity: 0.0325, length: 0.02}
      right: {type: outflow, sponge: 0.3}
  - name: blade
    profile:
      naca65: {thickness: 0.055, camber: 48}
      scale: 1/cos(22.5*pi/180)
      rotate: 22.5
      edge_radius: 0.004
      points: [2304, 92]
      thickness: 0.045
      wall_spacing: 8.0e-5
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
    - name: sand
      density: 2690 kg/m3
      diameter: 4 um
      release:
        - {region: {x: -0.39}, rate: 250000, start: 9}
time: {end: 21, cfl: 1.15, smoothing: auto}
statistics: {start: 12, every: 0.005}
output:
  fields: {every: 1, extra: [q_criterion], stride: [2, 2, 2]}
  particles: {every: 0.25}
  history: {every: 0.005}
  impacts: false
  checkpoint: {every: 0.5}
