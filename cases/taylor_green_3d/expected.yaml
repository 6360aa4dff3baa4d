runs:
  - name: taylor_green_64
    sizes: [workstation, paper]
    file: case.yaml
    set: {blocks.box.box.points: "[64, 64]", span.points: 64}
    measure: taylor_green_3d
    expect:
      enstrophy.t0.5: &early {value: 0.384195, within: 1%, source: &spectral "512^3 spectral, High-Order CFD Workshop"}
      enstrophy.t1: &later {value: 0.415055, within: 1%, source: *spectral}
      enstrophy.t1.5: {value: 0.472945, within: 1%, source: *spectral}
      enstrophy.t2: {value: 0.566048, within: 1%, source: *spectral}
      enstrophy.t2.5: {value: 0.704712, within: 1%, source: *spectral}
      enstrophy.t3: {value: 0.901208, within: 1%, source: *spectral}
      # This grid is far too coarse for the peak.
      peak_dissipation: {value: 0.012858, within: 15%, source: *spectral}
    plots: &plots [history --per-mass --variable enstrophy --variable dissipation]
  - name: taylor_green_64_shocks
    sizes: [workstation]
    file: case.yaml
    set: {blocks.box.box.points: "[64, 64]", span.points: 64, flow.shocks: true}
    measure: taylor_green_3d
    compare_with: taylor_green_64
    expect:
      peak_dissipation.ratio: {value: 1, within: 0.5%, source: the same without shock capturing}
  - name: taylor_green_128
    sizes: [workstation, paper]
    file: case.yaml
    measure: taylor_green_3d
    expect:
      peak_dissipation: {value: 0.012858, within: 5%, source: *spectral}
      peak_time: {value: 8.97, within: 0.7, source: *spectral}
    plots: *plots
  - name: taylor_green_32
    sizes: [quick]
    file: case.yaml
    set: {blocks.box.box.points: "[32, 32]", span.points: 32, time.end: 1}
    measure: taylor_green_3d
    expect: {enstrophy.t0.5: *early, enstrophy.t1: *later}
    plots: *plots
