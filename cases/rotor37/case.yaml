# One passage of a transonic compressor rotor, at the speed and the inlet state of NASA's Rotor 37.
# The gas is inviscid, the walls slip, and there is no tip gap. README.md says how to give it Rotor 37's own blade.
name: transonic rotor
reference: {length: 100 mm, pressure: 101325 Pa, temperature: 288.15 K}
flow:
  mach: 1
  reynolds: .inf
  shocks: true
  initial:  # a rough guess, which gains swirl and pressure through the rotor. Formulas are non-dimensional
    u: 0.53
    v: "0.4*min(max((x - 0.03)/0.36, 0), 1)"
    p: "0.6 + 0.35*min(max((x - 0.03)/0.36, 0), 1)"
    T: "0.95 + 0.17*min(max((x - 0.03)/0.36, 0), 1)"
span:
  length: 65 mm  # about the blade's height
  points: 9
  boundaries:
    front: &metal
      type: slip
      particles: {type: grant_tabakoff, erosion: {oka: {hardness: 3 GPa, density: 4430 kg/m3}}}
    back: *metal
blocks:
  - name: passage
    box: {x: [-55 mm, 125 mm], y: [-18.8 mm, 18.8 mm], points: [121, 26], periodic: [y]}
    motion: &wheel {translate: [0, "1.13956*t"]}  # 1800 rad/s, where 36 periods of 37.6 mm make one turn
    boundaries:
      left: {type: total_inflow, p_total: 101325 Pa, T_total: 288.15 K, angle: 0, relaxation: 3}
      right: {type: outflow, p: 135 kPa, relaxation: 3}
  - name: blade
    profile: {file: rotor.geomTurbo, points: [144, 20], thickness: 9 mm, wall_spacing: 0.15 mm}
    motion: *wheel
    boundaries: {inner: *metal, outer: overset}
particles:
  medium: air
  groups:
    - name: sand
      density: 2650 kg/m3
      diameter: 30 um
      drag: loth
      release: [{region: {x: -20 mm}, count: 40000, start: 1.8 ms}]
time: {end: 2.4 ms, cfl: 1.1}
statistics:
  start: 2.1 ms
  every: 0.01 ms
  planes: {inlet: {x: -41.9 mm}, exit: {x: 106.7 mm}}
  cascade: {inlet: inlet, exit: exit}
output:
  history: {every: 0.02 ms}
  checkpoint: {every: 0.3 ms}
