runs:
  - name: t106a
    sizes: [workstation, paper]
    file: reduced.yaml
    measure: turbine
    expect:
      <<: &measured
        peak_cp: {value: -0.347, within: 0.05, source: Stadtmüller}
        peak_x: {value: 0.63, within: 0.05, source: Stadtmüller}
        least_cp: {above: -0.6, source: &nose "no kink at the nose, where the finest grid gives -0.35"}
        mass_flow_ratio: {value: 1, within: 0.2%, source: conservation}
      least_cp: {above: -0.6, source: *nose, known: {above: -1.2, below: -0.8}}
    data: &data
      cp_error: {file: t106a_stadtmueller_cp.dat, variable: cp_exit, below: 0.05, source: Stadtmüller}
      contour_error: {file: t106_profile.dat, axial_chord: 1, below: 0.001, source: ParaBlade}
    plots: &plots ["cascade DATA/t106a_stadtmueller_cp.dat:1:3:2"]
  - name: t106a_medium
    sizes: [workstation]
    file: reduced.yaml
    set: &refined
      flow.initial: "null"
      flow.shocks: "false"
      flow.start_from: OUTPUT/t106a
      particles: "null"
      blocks.passage.box.points: "[376, 117]"
      blocks.blade.profile.points: "[384, 48]"
      blocks.blade.profile.wall_spacing: 0.00067
      time.end: 10
      statistics.start: 3
    measure: turbine
    compare_with: t106a
    expect: &converged
      <<: *measured
      loading_change: {below: 0.025, source: half of the error that is allowed}
    data: *data
    plots: *plots
  - name: t106a_fine
    sizes: [workstation]
    file: reduced.yaml
    set:
      <<: *refined
      flow.start_from: OUTPUT/t106a_medium
      blocks.passage.box.points: "[501, 156]"
      blocks.blade.profile.points: "[512, 64]"
      blocks.blade.profile.wall_spacing: 0.0005
      time.end: 6.5
      statistics.start: 1.5
    measure: turbine
    compare_with: t106a_medium
    expect: *converged
    data: *data
    plots: *plots
  - name: t106a_dns
    sizes: [paper]
    file: case.yaml
    set: {flow.start_from: OUTPUT/t106a}
    measure: turbine
    expect: *measured
    data: *data
    plots: *plots
