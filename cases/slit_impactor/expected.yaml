runs:
  - name: slit_impactor
    sizes: [workstation]
    file: case.yaml
    measure: impactor
    expect:
      root_of_cut_stokes: {value: 0.77, within: 0.05, source: the design value of slit impactors}
      least_efficiency: {below: 0.01, source: fine dust follows the gas}
      greatest_efficiency: {above: 0.98, source: coarse dust flies straight}
    plots: [efficiency --wall chamber.bottom, field --variable speed]
