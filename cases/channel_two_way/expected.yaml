runs:
  - name: channel_two_way
    sizes: [workstation]
    file: case.yaml
    set: {flow.start_from: OUTPUT/channel_reduced}
    measure: channel_two_way
    expect:
      stress_imbalance: {value: 0, within: 0.05, source: exact}
      peak_rms_ratio.v: {below: 1, source: &damping particles damp the turbulence}
      peak_rms_ratio.w: {below: 1, source: *damping}
    plots: [profiles]
