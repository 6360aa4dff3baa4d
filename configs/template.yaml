# yaml-language-server: $schema=case.schema.json
# A case to start from: sand past an airfoil. docs/case-file.md lists every key.
name: airfoil
flow:
  reynolds: 1000                # on the reference length and speed, which are 1
  mach: 0.3
  initial: {u: 1}               # numbers, or formulas of x, y, z and wall_distance
span: {length: 1, points: 1}    # periodic z, unless it has boundaries; one point is a 2-D run
blocks:                         # where blocks overlap, the later one wins
  - name: background
    box: {x: [-1.5, 3.5], y: [-1.5, 1.5], points: [201, 121]}
    boundaries:
      left: {type: inflow, u: 1}
      right: {type: outflow, sponge: 1}
      bottom: slip
      top: slip
  - name: airfoil
    profile: {naca: "2412", rotate: -5, edge_radius: 0.011, points: [192, 28], thickness: 0.2, wall_spacing: 0.0019}
    boundaries:
      inner:                    # adiabatic, as it has no T
        type: wall
        particles: {type: rebound, normal: 0.9 - 0.3*angle, erosion: 1e-4*speed^2.3*sin(2*angle)}
      outer: overset
    # motion: {translate: [0, 0.1*sin(t)], rotate: 5*cos(t)}    # the block would heave and pitch
particles:
  coupling: one_way
  groups:
    - name: sand
      density: 2000             # over the gas's
      diameter: {type: log_normal, median: 1.0e-3, sigma: 1.4}
      release:
        - {region: {x: -1.4, y: [-0.3, 0.3]}, rate: 2000, start: 4}
time: {end: 10, cfl: 0.9}       # finer blocks take substeps, up to max_substeps
statistics: {start: 6, every: 0.02}
output:                         # intervals are in simulated time
  fields: {every: 1, extra: [vorticity]}
  particles: {every: 1}
  history: {every: 0.02}
  checkpoint: {every: 2}
