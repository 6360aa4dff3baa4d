runs:
  - name: elbow
    sizes: [workstation]
    file: case.yaml
    plots: [passage --variable sand.eroded_mass_per_area]
  # The scar's floor is flat to a few percent, so its deepest point needs many more grains. They fly through the frozen gas.
  - name: elbow_scar
    sizes: [workstation]
    file: case.yaml
    set:
      flow.initial: "null"
      flow.start_from: OUTPUT/elbow
      flow.frozen: "true"
      particles.groups.sand.release.0: "{region: {z: 2.5}, count: 600000}"
      time: "{end: 6, step: 0.2}"
    measure: elbow
    expect:
      deepest_angle: {value: 57, within: 5, source: Solnordal and others}
