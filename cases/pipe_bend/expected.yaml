runs:
  - name: pipe_bend
    sizes: [workstation]
    file: case.yaml
    measure: pipe_bend
    expect:
      st0_1: {value: 0.051, within: 0.1, source: &pui the fit to the tests of Pui and others}
      st0_2: {value: 0.207, within: 0.1, source: *pui}
      st0_3: {value: 0.414, within: 0.1, source: *pui, known: {above: 0.6, below: 0.68}}
      st0_4: {value: 0.607, within: 0.1, source: *pui, known: {above: 0.77, below: 0.84}}
      st0_6: {value: 0.846, within: 0.1, source: *pui}
      st0_8: {value: 0.943, within: 0.1, source: *pui}
      st1_2: {value: 0.992, within: 0.1, source: *pui}
    plots: [passage --variable st0_3.deposited_mass]
