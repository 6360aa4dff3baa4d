# The first of the reduced cascade's two runs: the gas alone, in 2-D, until the start-up has passed.
name: compressor cascade, 2-D development
flow:
  reynolds: 5000
  mach: 0.4
  initial: {u: cos(41*pi/180), v: "sin(41*pi/180)*max(0.1, min(1, 1 - x))"}
blocks:
  - name: passage
    box: {x: [-0.4, 1.8], y: [0, 0.59], points: [161, 42], periodic: [y]}
    boundaries:
      left: {type: inflow, u: cos(41*pi/180), v: sin(41*pi/180), T: 1}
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
    boundaries: {inner: wall, outer: overset}
time: {end: 8, cfl: 1.15, smoothing: auto}
output:
  history: {every: 0.02}
