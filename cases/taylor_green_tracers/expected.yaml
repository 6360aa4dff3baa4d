runs:
  - name: taylor_green_tracers
    sizes: [quick, workstation, paper]
    file: case.yaml
    measure: stream_function_drift
    expect:
      stream_function_drift: {value: 0, within: 2.0e-3, source: exact}
    plots: [field --variable u --particles]
