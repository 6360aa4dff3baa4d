# A titanium compressor blade that Arizona road dust wears for 200 hours, in two dimensions and in SI units. The gas's
# Reynolds number is lowered to what the grid resolves, and the dust sees real air.
name: a compressor blade in road dust
reference: {length: 30 mm, pressure: 95 kPa, temperature: 288 K}  # the length is the axial chord
flow:
  reynolds: 5000
  mach: 0.5
  initial: {u: cos(41*pi/180), v: "sin(41*pi/180)*max(0.1, min(1, 1 - x))"}
blocks:
  - name: passage
    box: {x: [-12 mm, 54 mm], y: [0, 17.7 mm], points: [161, 42], periodic: [y]}
    boundaries:
      left: {type: inflow, u: cos(41*pi/180), v: sin(41*pi/180), T: 1}
      right: {type: outflow, sponge: 9 mm}
  - name: blade
    profile:
      naca65: {thickness: 0.055, camber: 48}
      scale: 1/cos(22.5*pi/180)
      rotate: 22.5
      edge_radius: 0.24 mm
      points: [192, 32]
      thickness: 3.3 mm
      wall_spacing: 13 um
    boundaries:
      inner:
        type: wall
        particles:  # typical constants, which were not measured on this blade
          type: grant_tabakoff
          erosion: {oka: {hardness: 3.4 GPa, density: 4430 kg/m3}}
      outer: overset
particles:
  medium: air
  groups:
    - name: dust
      density: 2650 kg/m3
      diameter: {type: iso_12103, grade: A2}
      drag: loth
      concentration: 50 mg/m3
      release: [{region: {x: -11 mm}, rate: 4000}]  # parcels in the time that the stream takes for one chord
time: {end: 3 ms, cfl: 1.15, smoothing: auto}
wear: {duration: 200 h, updates: 5, settle: 0.5 ms, sample: 1 ms}
statistics:
  every: 10 us
  planes: {inlet: {x: -9 mm}, exit: {x: 39 mm}}
  cascade: {inlet: inlet, exit: exit}
output: {impacts: false}
