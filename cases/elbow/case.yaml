# Sand in the 90 degree elbow of Solnordal, Wong and Boulanger (2015), whose bend has 1.5 times the pipe's diameter.
# The gas is inviscid, since the real Reynolds number is out of reach. Lengths are in the pipe's radius.
name: elbow
reference: {length: 51.25 mm, density: 1.2 kg/m3, velocity: 80 m/s}
flow:
  reynolds: .inf
  mach: 0.233
  initial: {u: "sin(min(max((z - 3)/3, 0), pi/2))", w: "cos(min(max((z - 3)/3, 0), pi/2))"}
span:
  length: 11
  points: 56
  boundaries:
    front: {type: inflow, w: 1}
    back: {type: outflow, sponge: 1.5}
warp:
  map:
    - "3 - (3 - x)*cos(min(max((z - 3)/3, 0), pi/2)) + max(z - 3 - 3*pi/2, 0)"
    - y
    - "(3 - x)*sin(min(max((z - 3)/3, 0), pi/2)) + min(z - 3, 0)"
blocks:
  - name: pipe
    pipe: {radius: 1, points: [40, 12]}
    boundaries:
      outer:
        type: slip
        particles:
          type: grant_tabakoff
          roughness: 4
          # The experimenters' fit, with the speed in m/s.
          erosion: >-
            1.44e-8*(80*speed)^2.2*(angle < 0.4014 ? 5.45*angle - 7*angle^2
            : 0.4*cos(angle)^2*sin(-3.4*angle) - 0.9*sin(angle)^2 + 1.556)
particles:
  medium: air
  groups:
    - name: sand
      density: 2650 kg/m3
      diameter: 184 um
      release: [{region: {z: 2.5}, count: 100000, start: 14}]
time: {end: 20, cfl: 1.1}
output:
  history: {every: 0.5}
