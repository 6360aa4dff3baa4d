runs:
  - name: square_duct
    sizes: [quick, workstation, paper]
    file: case.yaml
    measure: square_duct
    expect:
      friction: {value: 56.9083, within: 0.1%, source: &series the exact series}
      peak_over_mean: {value: 2.096256, within: 0.1%, source: *series}
