# The runs in two dimensions miss the measured loss, and docs/validation.md says why. Each band is twice the sampling
# error either way.
runs:
  - name: spleen
    sizes: [workstation, paper]
    file: reduced.yaml
    measure: turbine
    expect: &at_mach_090
      peak_mach: {value: 1.068, within: 0.05, source: &vki "Lavagnoli, Lopes and Simonassi"}
      exit_angle: {value: 52.93, within: 1.5, source: *vki}
      inlet_mach: {value: 0.469, within: 0.03, source: *vki}
      energy_loss: {above: 0.031, below: 0.036, source: *vki, known: {above: 0.019, below: 0.031}}
      mass_flow_ratio: &conserved {value: 1, within: 0.5%, source: conservation}
    data: &data
      mach_error: {file: spleen_Re70_M090_blade.dat, variable: mach_isentropic, below: 0.03, source: *vki}
      contour_error: {file: spleen_c1_profile.dat, axial_chord: 0.047614, below: 0.001, source: *vki}
    plots: &plots
      - &loading >-
        cascade --wake-at -0.03 DATA/spleen_Re70_M090_blade.dat:1:3:1
        DATA/spleen_Re70_M090_wake.dat:1:2:3 DATA/spleen_Re70_M090_wake.dat:1:3:4
      - maps
  - name: spleen_mach_070
    sizes: [workstation]
    file: reduced.yaml
    set:
      blocks.passage.boundaries.left.p_total: 10779 Pa
      blocks.passage.boundaries.left.angle: 36.2
      blocks.passage.boundaries.right.p: 7771 Pa
    measure: turbine
    expect:
      peak_mach: {value: 0.872, within: 0.05, source: *vki}
      exit_angle: {value: 53.08, within: 1.5, source: *vki}
      inlet_mach: {value: 0.424, within: 0.03, source: *vki}
      energy_loss: {above: 0.036, below: 0.040, source: *vki, known: {above: 0.017, below: 0.030}}
      mass_flow_ratio: *conserved
    data:
      mach_error: {file: spleen_Re70_M070_blade.dat, variable: mach_isentropic, below: 0.03, source: *vki}
    plots:
      - >-
        cascade --wake-at -0.05 DATA/spleen_Re70_M070_blade.dat:1:3:1
        DATA/spleen_Re70_M070_wake.dat:1:2:3 DATA/spleen_Re70_M070_wake.dat:1:3:4
  - name: spleen_span
    sizes: [workstation]
    file: span.yaml
    set: {flow.start_from: OUTPUT/spleen}
    measure: turbine
    expect:
      <<: *at_mach_090
      energy_loss: {above: 0.031, below: 0.036, source: *vki, known: {above: 0.0266, below: 0.031}}
    data: *data
    plots:
      - *loading
      - maps
      - scene --window -0.25 2 -1.16 0.21 --view -18 -12 --level 25
  - name: spleen_dns
    sizes: [paper]
    file: case.yaml
    set: {flow.start_from: OUTPUT/spleen}
    measure: turbine
    expect:
      <<: *at_mach_090
      energy_loss: {above: 0.031, below: 0.036, source: *vki}
    data: *data
    plots: *plots
