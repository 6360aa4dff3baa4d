runs:
  - name: coiled_pipe
    sizes: [workstation]
    file: case.yaml
    measure: coiled_pipe
    expect:
      friction_over_white: {value: 1, within: 5%, source: White's fit at the run's own Dean number}
      unsteadiness: {below: 0.005, source: a steady flow}
