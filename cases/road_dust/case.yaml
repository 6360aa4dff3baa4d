# Arizona road dust through the transonic SPLEEN C1 cascade, in two dimensions and in SI units.
name: road dust in a transonic turbine
reference: {length: 47.614 mm, pressure: 10 kPa, temperature: 300 K}  # the length is the axial chord
flow:
  mach: 0.8
  reynolds: air
  shocks: true
  initial:  # a rough guess, which turns with the blade. Formulas are non-dimensional
    u: 150 m/s
    v: "0.35 - 1.1*min(max(x, 0), 1)"
    p: 7.5 kPa
    T: 280 K
blocks:
  - name: passage
    box: {x: [-40 mm, 105 mm], y: [0, 32.95 mm], points: [281, 64], periodic: [y]}
    boundaries:
      left: {type: total_inflow, p_total: 9500 Pa, T_total: 300 K, angle: 36.3, relaxation: 3}
      right: {type: outflow, p: 5617 Pa, sponge: 25 mm, relaxation: 3}
  - name: blade
    profile: {file: ../spleen/blade.dat, points: [288, 32], thickness: 4 mm, wall_spacing: 40 um}
    boundaries:
      inner:
        type: wall
        particles:  # quartz on a nickel alloy. The constants are typical ones, not measured on this blade
          type: bons
          yield_stress: 200 MPa
          young: [72 GPa, 200 GPa]
          roughness: 2
          erosion: {oka: {hardness: 4 GPa, density: 8200 kg/m3}}
      outer: overset
particles:
  groups:
    - name: dust
      density: 2650 kg/m3
      diameter: {type: iso_12103, grade: A2}
      drag: loth
      concentration: 2 mg/m3
      release: [{region: {x: -38 mm}, count: 40000, start: 2 ms, end: 2.5 ms}]
time: {end: 7.5 ms, cfl: 1.15}
output:
  fields: {every: 2.5 ms, extra: [vorticity]}
  particles: {every: 2.5 ms}
  history: {every: 10 us}
  checkpoint: {every: 1 ms}
