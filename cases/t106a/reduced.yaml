# The T106A low-pressure turbine cascade in two dimensions, with sand. Lengths are in axial chords.
name: T106A
# The air at rest ahead of the cascade. This pressure gives the test's Reynolds number.
reference: {length: 86 mm, pressure: 11.82 kPa, temperature: 300 K}
flow:
  mach: 0.3937  # so that speeds are in that of an exit without loss
  reynolds: air
  shocks: true  # for its guards: this grid does not resolve the eddies behind the nose, and one may diverge
  initial:  # a rough guess, which turns with the blade. From rest the flow would take twice as long to settle
    u: 0.43
    v: "0.42 - 1.27*min(max(x, 0), 1)"
    p: (0.96 - 0.065*min(max(x, 0), 1)^2)/(1.4*0.3937^2)
    T: 0.98
blocks:
  - name: passage
    box: {x: [-0.7, 2.3], y: [0, 0.93], points: [251, 78], periodic: [y]}
    boundaries:
      left:
        type: total_inflow
        p_total: 11.82 kPa
        T_total: 300 K
        angle: 45.5
        turbulence: {intensity: 0.005, length: 0.1}
      right: {type: outflow, p: 10.586 kPa, sponge: 0.6}  # an isentropic Mach number of 0.4
  - name: blade
    profile: {file: blade.dat, points: [256, 32], thickness: 0.09, wall_spacing: 0.001}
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
      release: [{region: {x: -0.69}, rate: 400, start: 20}]
time: {end: 35, cfl: 1.15}
statistics:
  start: 25
  every: 0.01
  planes: {inlet: {x: -0.4}, exit: {x: 1.4}}
  cascade: {inlet: inlet, exit: exit}
output:
  fields: {extra: [vorticity]}
  history: {every: 0.02}
  checkpoint: {every: 5}
