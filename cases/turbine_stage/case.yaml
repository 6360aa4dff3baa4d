# A turbine stage in two dimensions, with sand: two vanes and three rotor blades in a common period of 1.8.
# Lengths are in axial chords of a vane, and speeds in the rotor's.
name: turbine stage
flow:
  reynolds: 5000
  mach: 0.25
  initial:  # a rough guess, which turns with the blades
    u: 0.95
    v: "1.2*min(max(x, 0), 1) - 1.3*min(max((x - 1.45)/0.76, 0), 1)"
    p: 12 - 0.9*min(max(x, 0), 1) - 0.8*min(max((x - 1.45)/0.76, 0), 1)
blocks:
  - name: stator
    box: {x: [-0.8, 1.32], y: [0, 1.8], points: [152, 128], periodic: [y]}
    boundaries:
      left: {type: total_inflow, p_total: 12.5, T_total: 1.01, angle: 0, relaxation: 2}
      right: overset
  - name: rotor
    box: {x: [1.16, 3.5], y: [0, 1.8], points: [168, 129], periodic: [y]}
    motion: &rotor {translate: [0, t]}
    boundaries:
      left: overset
      right: {type: outflow, p: 10.3, sponge: 0.6, relaxation: 2}
  - name: vane1
    profile: &vane
      naca65: {thickness: 0.14, camber: -60}
      scale: 1.155
      rotate: 30
      translate: [0, 0.1]
      edge_radius: 0.012
      points: [208, 24]
      thickness: 0.11
      wall_spacing: 0.003
    boundaries: &blade_sides
      inner:
        type: wall
        particles:  # illustrative values for a ductile blade
          type: rebound
          normal: 0.6
          tangential: 0.8
          erosion: {finnie: {flow_stress: 1e5, density: 7000}}
      outer: overset
  - {name: vane2, profile: {<<: *vane, translate: [0, 1.0]}, boundaries: *blade_sides}
  - name: blade1
    profile: &blade
      naca65: {thickness: 0.14, camber: 65}
      scale: 0.8
      rotate: -18
      translate: [1.45, 0.3]
      edge_radius: 0.01
      points: [176, 22]
      thickness: 0.1
      wall_spacing: 0.003
    motion: *rotor
    boundaries: *blade_sides
  - {name: blade2, profile: {<<: *blade, translate: [1.45, 0.9]}, motion: *rotor, boundaries: *blade_sides}
  - {name: blade3, profile: {<<: *blade, translate: [1.45, 1.5]}, motion: *rotor, boundaries: *blade_sides}
particles:
  groups:
    - {name: sand, density: 2200, response_time: 1, release: [{region: {x: -0.78}, rate: 1500, start: 14.4}]}
time: {end: 36, cfl: 1.15}
statistics:
  start: 18  # ten whole periods before the end
  every: 0.01
  planes: {inlet: {x: -0.5}, stator_exit: {x: 1.12}, rotor_inlet: {x: 1.35}, exit: {x: 2.7}}
  phases: {period: 0.9, count: 6}  # a rotor blade passes from one vane to the next
output:
  fields: {extra: [vorticity]}
  history: {every: 0.05}
  checkpoint: {every: 6}
