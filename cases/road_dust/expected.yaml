# Nothing has been measured on this case. It is held only to its own bookkeeping.
runs:
  - name: road_dust
    sizes: [workstation]
    file: case.yaml
    measure: road_dust
    expect:
      unlocated: {below: 1, source: design}
      share_in_flight: {below: 0.05, source: design}
    plots:
      - sizes
      - field --snapshot 1 --variable vorticity_z --limit 30 --particles
      - maps --variable deposited_mass_per_area --variable erosion_mm_per_hour
