# Release 0.1 ran this to time 0.01 into profile.tar.xz, and to its end for expected.json. It cut the airfoil's tail
# shorter than today's releases do, and cut no hole in the jet.
flow: {reynolds: 200, mach: 0.4, initial: {u: 0.2}}
blocks:
  - name: foil
    profile: {naca: "0018", edge_radius: 0.02, points: [64, 41], thickness: 2.4}
    boundaries: {inner: wall, outer: farfield}
  - name: jet
    annulus: {center: [0.5, 1.3], radii: [0.2, 0.9], points: [20, 11]}
    boundaries: {inner: {type: inflow, u: 0.2}, outer: overset}
time: {end: 0.02, step: 0.001}
