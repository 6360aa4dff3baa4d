# Papadakis's cylinder in the spray with a median of 20.36 um. Its Reynolds number of 5.6e5 cannot be resolved, and
# the boundary layer at the front is thin, so the gas is the potential flow.
name: droplets on a cylinder
reference: {length: 101.6 mm, pressure: 95.72 kPa, temperature: 277.8 K}
flow:
  reynolds: air
  mach: 0.2402
  frozen: true
  initial:
    u: 1 - 0.25*(x^2 - y^2)/(x^2 + y^2)^2
    v: -0.5*x*y/(x^2 + y^2)^2
blocks:
  - name: cylinder
    annulus: {center: [0, 0], radii: [0.5, 10], points: [144, 72], wall_spacing: 0.01}
    boundaries: {inner: {type: slip, particles: stick}, outer: farfield}
particles:
  groups:
    - name: water
      density: 1000 kg/m3
      diameter:
        type: table
        by: mass
        draw: mass
        diameters: [5.64 um, 9.081 um, 13.47 um, 20.36 um, 32.3 um, 46.71 um, 66.26 um]
        fractions: [0.05, 0.1, 0.2, 0.3, 0.2, 0.1, 0.05]
      release: [{region: {x: -9, y: [-0.5, 0.5]}, count: 100000}]
time: {end: 12}
output: {impacts: false}
