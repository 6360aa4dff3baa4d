# The reduced cascade between end walls. The inflow brings laminar boundary layers, which the blade rolls up.
# The blade is thicker than in the other files, so that this coarse grid holds its horseshoe vortex.
name: compressor cascade, end walls
reference: {length: 0.204, density: 1.2, velocity: 137}  # the axial chord, and air at Mach 0.4
flow:
  reynolds: 3000
  mach: 0.4
  initial:
    u: &u cos(41*pi/180)*tanh(z/0.08)*tanh((0.45 - z)/0.08)
    v: sin(41*pi/180)*tanh(z/0.08)*tanh((0.45 - z)/0.08)*max(0.1, min(1, 1 - x))
span:
  length: 0.45
  points: 33
  stretch: {both: 0.006}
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
    box: {x: [-0.4, 1.7], y: [-0.14, 0.45], points: [145, 40], periodic: [y]}
    boundaries:
      left: {type: inflow, u: *u, v: sin(41*pi/180)*tanh(z/0.08)*tanh((0.45 - z)/0.08)}
      right: {type: outflow, sponge: 0.3}
  - name: blade
    profile:
      naca65: {thickness: 0.12, camber: 48}
      scale: 1/cos(22.5*pi/180)
      rotate: 22.5
      edge_radius: 0.025
      points: [160, 22]
      thickness: 0.11
      wall_spacing: 0.0025
    boundaries: {inner: *wall, outer: overset}
particles:
  groups:
    - name: grit
      density: 2690 kg/m3
      diameter: 250 um  # a response time of about half the time through the passage
      release:
        - {region: {x: -0.39}, rate: 40000, start: 2}
time: {end: 7, cfl: 1.15}
statistics: {start: 4, every: 0.02}
output:
  fields: {extra: [vorticity, q_criterion]}
  history: {every: 0.02}
  impacts: false
  checkpoint: {every: 0.5}
