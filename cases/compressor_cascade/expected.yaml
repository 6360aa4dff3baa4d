runs:
  - {name: cascade_2d, sizes: [workstation], file: develop.yaml}
  - name: cascade_reduced
    sizes: [workstation]
    file: reduced.yaml
    set: {flow.start_from: OUTPUT/cascade_2d}
    measure: cascade
    expect:
      mass_flow_ratio: {value: 1, within: 0.5%, source: conservation}
      force_imbalance: {value: 0, within: 0.02, source: conservation}
      global_searches_per_change: {value: 0, within: 1.0e-4, source: design}
    plots: [field --variable vorticity_z --limit 30 --particles, wall, maps]
  - name: cascade_end_walls
    sizes: [workstation]
    file: end_walls.yaml
    measure: cascade_end_walls
    expect:
      mass_flow_ratio: {value: 1, within: 1%, source: conservation}
      unlocated: {below: 1, source: design}
    plots:
      - surface --variable cp --variable grit.eroded_mass_per_area --wall span.front --wall blade.inner
      - cut --variable vorticity_x --x 0.05 --x 0.5 --x 0.95 --limit 12
  - name: cascade_paper
    sizes: [paper]
    file: case.yaml
    measure: cascade
    expect:
      mass_flow_ratio: {value: 1, within: 0.5%, source: conservation}
      steady_force_imbalance: {value: 0, within: 0.02, source: conservation}
    plots: [wall, maps]
