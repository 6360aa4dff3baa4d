# Nothing has been measured on this stage. It is held to its own balances.
runs:
  - name: turbine_stage
    sizes: [workstation, paper]
    file: case.yaml
    measure: turbine_stage
    expect:
      mass_flow_ratio: {value: 1, within: 0.1%, source: conservation}
      power_over_enthalpy_drop: {value: 1, within: 1%, source: conservation}
      unlocated: {below: 1, source: design}
    plots:
      - field --variable vorticity_z --limit 25 --particles --window -0.5 3.3 0 2.4
      - maps --variable eroded_mass_per_area
