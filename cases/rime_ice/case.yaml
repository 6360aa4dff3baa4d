# Rime ice on NASA's LTHS tailplane. Shapes 4, 15 and 20 are those of the tunnel's runs 106, 107 and 108, to within 3 s.
# Every droplet freezes where it lands, and Langmuir's D stands in for their unknown spectrum. The wall slips, as the real
# boundary layer is thin. The gas's viscosity only keeps it smooth there, and the droplets see real air.
name: rime ice on a tailplane
reference: {length: 0.9144 m, pressure: 100 kPa, temperature: 252.8 K}
flow: {reynolds: 2e4, mach: 0.4003, shocks: true, initial: {u: 1}}
blocks:
  - name: far
    annulus: {center: [0.5, 0], radii: [1, 20], points: [96, 40], wall_spacing: 0.06}
    boundaries: {inner: overset, outer: {type: farfield, u: 1}}
  - name: near
    box: {x: [-0.95, 1.95], y: [-1.45, 1.45], points: [117, 117]}
    boundaries: {left: overset, right: overset, bottom: overset, top: overset}
  - name: tailplane
    profile: {file: tailplane.dat, points: [192, 30], thickness: 0.25, wall_spacing: 0.0009, edge_radius: 0.005}
    boundaries:
      inner: {type: slip, particles: {type: stick, deposit_density: 917 kg/m3}}
      outer: overset
particles:
  medium: air
  groups:
    - name: cloud
      density: 1000 kg/m3
      concentration: 0.339 g/m3
      diameter:
        type: table
        by: mass
        draw: mass
        diameters: [4.65 um, 7.8 um, 10.65 um, 15 um, 20.55 um, 26.1 um, 33.3 um]
        fractions: [0.05, 0.1, 0.2, 0.3, 0.2, 0.1, 0.05]
      release: [{region: {x: -1, y: [-0.05, 0.05]}, rate: 8000}]
time: {end: 8, cfl: 1.1}
wear: {duration: 1758 s, updates: 20, settle: 1.2, sample: 1}
output: {impacts: false}
