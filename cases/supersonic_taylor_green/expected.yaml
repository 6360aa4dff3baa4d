# Neither grid resolves the peak. The finer one must come nearer to it.
runs:
  - name: supersonic_64
    sizes: [workstation, paper]
    file: case.yaml
    set: {blocks.box.box.points: "[64, 64]", span.points: 64}
    measure: supersonic_taylor_green
    expect:
      kinetic_energy.t5: {value: 0.1239, within: 2%, source: &reference "2048^3, Chapelier et al."}
      peak_time: {value: 11.5, within: 1, source: *reference}
    plots: &plots [history --per-mass --variable kinetic_energy --variable enstrophy]
  - name: supersonic_128
    sizes: [workstation, paper]
    file: case.yaml
    measure: supersonic_taylor_green
    compare_with: supersonic_64
    expect:
      kinetic_energy.t5: {value: 0.1239, within: 1%, source: *reference}
      kinetic_energy.t10: {value: 0.0866, within: 2%, source: *reference}
      peak_time: {value: 11.5, within: 1, source: *reference}
      peak_dissipation: {below: 0.01058, source: *reference}
      peak_dissipation.ratio: {above: 1, source: convergence}
    plots: *plots
