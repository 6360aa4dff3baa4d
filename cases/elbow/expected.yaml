runs:
  - name: elbow
    sizes: [workstation]
    file: case.yaml
    measure: elbow
    expect:
      deepest_angle: {value: 57, within: 5, source: Solnordal and others, known: {above: 51, below: 52}}
    plots: [passage --variable sand.eroded_mass_per_area]
