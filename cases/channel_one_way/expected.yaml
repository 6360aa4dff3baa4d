runs:
  - {name: channel_transition, sizes: [workstation], file: develop.yaml}
  - name: channel_reduced
    sizes: [workstation]
    file: reduced.yaml
    set: {flow.start_from: OUTPUT/channel_transition}
    measure: channel_one_way
    expect: &expected
      re_tau: {value: 150, within: 4%, source: &marchioli Marchioli et al. 2008}
      centre_velocity: {value: 17.96, within: 4%, source: &flageul Flageul et al. 2015}
      peak_rms.u: {value: 2.62, within: 7%, source: *flageul}
      stress_imbalance: {value: 0, within: 0.03, source: exact}
      st1.peak_rms.u: {value: 2.79, within: 12%, source: *marchioli}
      st1.peak_rms.v: {value: 0.79, within: 12%, source: *marchioli}
      st1.peak_rms.w: {value: 1.04, within: 12%, source: *marchioli}
      st25.peak_rms.u: {value: 3.04, within: 12%, source: *marchioli}
      st25.peak_rms.v: {value: 0.526, within: 12%, source: *marchioli}
      st25.peak_rms.w: {value: 0.745, within: 12%, source: *marchioli}
      wall_concentration_ratio: {above: 3, source: "St 25 gathers far more than St 1"}
      tracers.wall_concentration: {value: 1, within: 10%, source: exact}
    plots: [profiles]
  - name: channel_paper
    sizes: [paper]
    file: case.yaml
    measure: channel_one_way
    expect: *expected
    plots: [profiles]
