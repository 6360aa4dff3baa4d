# The reduced cascade between end walls, from the end of develop.yaml. The inflow brings laminar boundary layers,
# which the blade rolls up.
name: compressor cascade, end walls
reference: {length: 0.204, density: 1.2, velocity: 137}  # the axial chord, and air at Mach 0.4
flow:
  reynolds: 5000
  mach: 0.4
  start_from: ../../output/cascade_2d
span:
  length: 0.4
  points: 33
  stretch: {both: 0.005}
  boundaries:
    front: &wall
      type: wall
      T: 1
      particles:  # illustrative values for a ductile metal
        type: rebound
        normal: 0.6
        tangential: 0.8
        erosion: {finnie: {flow_stress: 1 GPa, density: 4430 kg/m3}}
    back: *wall
blocks:
  - name: passage
    box: {x: [-0.4, 1.8], y: [0, 0.59], points: [161, 42], periodic: [y]}
    boundaries:
      left:
        type: inflow
        u: cos(41*pi/180)*tanh(z/0.05)*tanh((0.4 - z)/0.05)
        v: sin(41*pi/180)*tanh(z/0.05)*tanh((0.4 - z)/0.05)
      right: {type: outflow, sponge: 0.3}
  - name: blade
    profile:
      naca65: {thickness: 0.055, camber: 48}
      scale: 1/cos(22.5*pi/180)
      rotate: 22.5
      edge_radius: 0.008
      points: [176, 26]
      thickness: 0.11
      wall_spacing: 0.0017
    boundaries: {inner: *wall, outer: overset}
particles:
  groups:
    - name: grit
      density: 2690 kg/m3
      diameter: 60 um
      release:  # with a drift towards the front, as after a bend
        - {region: {x: -0.39}, rate: 30000, velocity: [0.755, 0.656, -0.15]}
time: {end: 2.2, cfl: 1.15}
statistics: {start: 1.8, every: 0.02}
output:
  fields: {extra: [vorticity, q_criterion]}
  history: {every: 0.02}
  impacts: false
  checkpoint: {every: 0.5}
