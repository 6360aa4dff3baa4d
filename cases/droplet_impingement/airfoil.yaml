# The MS(1)-0317 airfoil at 0 degrees, in two sprays. Langmuir's D stands in for the unknown spectrum at 21 um. The wall
# slips, as the real boundary layer is thin. The gas's viscosity only keeps it smooth there, and the droplets see real air.
name: droplets on an airfoil
reference: {length: 0.9144 m, pressure: 89232 Pa, temperature: 293.15 K}
flow: {reynolds: 2e4, mach: 0.2292, shocks: true, initial: {u: 1}}
blocks:
  - name: far
    annulus: {center: [0.5, 0], radii: [1, 20], points: [96, 40], wall_spacing: 0.06}
    boundaries: {inner: overset, outer: {type: farfield, u: 1}}
  - name: near
    box: {x: [-0.95, 1.95], y: [-1.45, 1.45], points: [117, 117]}
    boundaries: {left: overset, right: overset, bottom: overset, top: overset}
  - name: airfoil
    profile: {file: ms317.dat, points: [208, 30], thickness: 0.25, wall_spacing: 0.0009, edge_radius: 0.005}
    boundaries: {inner: {type: slip, particles: stick}, outer: overset}
particles:
  medium: air
  groups:
    - name: mvd21
      density: 1000 kg/m3
      diameter:
        type: table
        by: mass
        draw: mass
        diameters: [6.51 um, 10.92 um, 14.91 um, 21 um, 28.77 um, 36.54 um, 46.62 um]
        fractions: [0.05, 0.1, 0.2, 0.3, 0.2, 0.1, 0.05]
      release: [{region: {x: -3, y: [-0.16, 0.1]}, count: 100000, start: 18}]
    - name: mvd92
      density: 1000 kg/m3
      diameter:
        type: table
        by: mass
        draw: mass
        diameters: [10.9 um, 21.8 um, 31.8 um, 43.8 um, 69.2 um, 98.2 um, 126.7 um, 157.8 um, 196.3 um, 241.4 um]
        fractions: [0.01, 0.064, 0.106, 0.073, 0.135, 0.164, 0.149, 0.103, 0.13, 0.065]
      release: [{region: {x: -3, y: [-0.16, 0.1]}, count: 600000, start: 22}]
time: {end: 26, cfl: 1.1}
output: {impacts: false, history: {every: 0.1}}
