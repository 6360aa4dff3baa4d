runs:
  - name: thermophoresis
    sizes: [workstation]
    file: case.yaml
    measure: thermophoresis
    expect:
      deposition_velocity: {value: 0.55, within: 25%, source: "Mensch and Cleary, in mm/s"}
    plots: [collection]
