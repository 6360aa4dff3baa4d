# Half of a slit impactor, whose plate is 1.5 widths from the slit. Lengths are in slit widths, and speeds in the
# mean speed there. The Stokes number is twice the response time.
name: slit impactor
flow: {reynolds: 250, mach: 0.1}
blocks:
  - name: chamber
    box: {x: [0, 5], y: [0, 4.5], points: [81, 91], stretch: {x: {first: 0.025}, y: {first: 0.015}}}
    boundaries:
      left: slip  # the plane of symmetry
      right: outflow
      bottom: {type: wall, particles: stick}
      top: [{type: inflow, v: &inlet "-0.5*(1 - (x/1.5)^2)*min(t, 1)", to: 1.5}, wall]
  - name: jaw
    profile: {file: jaw.dat, closed: false, points: [220, 20], thickness: 0.35, wall_spacing: 0.008, edge_radius: 0.05}
    boundaries:
      inner: {type: wall, particles: stick}
      outer: overset
      start: outflow
      end: {type: inflow, v: *inlet}
particles:
  groups:
    - &dust
      name: stk030
      density: 1e4
      response_time: 0.3^2/2
      drag: stokes
      release: [{region: {x: [0, 1.5], y: 4.4}, distribution: flux, start: 20, count: 2000}]
    - {<<: *dust, name: stk050, response_time: 0.5^2/2}
    - {<<: *dust, name: stk060, response_time: 0.6^2/2}
    - {<<: *dust, name: stk065, response_time: 0.65^2/2}
    - {<<: *dust, name: stk070, response_time: 0.7^2/2}
    - {<<: *dust, name: stk075, response_time: 0.75^2/2}
    - {<<: *dust, name: stk080, response_time: 0.8^2/2}
    - {<<: *dust, name: stk085, response_time: 0.85^2/2}
    - {<<: *dust, name: stk090, response_time: 0.9^2/2}
    - {<<: *dust, name: stk100, response_time: 1.0^2/2}
    - {<<: *dust, name: stk120, response_time: 1.2^2/2}
time: {end: 60, smoothing: auto}
statistics: {start: 20, every: 0.5}
