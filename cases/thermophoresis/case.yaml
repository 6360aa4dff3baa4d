# Soot between the hot and the cold wall of Mensch and Cleary's channel, at 5 L/min and 200 K, in two dimensions and
# without buoyancy. The Mach number is raised to 0.1 by lowering the speed of sound, which the particles do not see.
name: thermophoresis in a channel
reference: {length: 10 mm, density: 1.04 kg/m3, velocity: 0.1203 m/s, temperature: 66.3 C}
flow: {reynolds: air, mach: 0.1, initial: {u: 6*y*(1 - y)}}
blocks:
  - name: channel
    box: {x: [0, 406 mm], y: [0, 10 mm], points: [163, 17]}
    boundaries:
      left: {type: inflow, u: 6*y*(1 - y), T: 1}
      right: outflow
      bottom: {type: wall, T: 22.5 C, particles: stick}
      top: {type: wall, T: 210.4 C, particles: stick}
particles:
  groups:
    - name: soot
      density: 1800 kg/m3
      diameter: 0.39 um
      cunningham: true
      forces: [thermophoresis]
      release: [{region: {x: 0.05}, count: 8000, start: 60, distribution: flux}]
time: {end: 150, cfl: 1.15}
output: {impacts: false, history: {every: 1}}
