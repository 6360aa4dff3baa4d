# Nothing has been measured on this case. It is held only to its own bookkeeping.
runs:
  - name: worn_blade
    sizes: [workstation]
    file: case.yaml
    measure: road_dust
    expect:
      unlocated: {below: 1, source: design}
    plots: [wear --window -0.01 0.07 -0.02 0.06, collection]
