# The bands are a factor of 2 round the mean of each test's two measurements.
runs:
  - {name: deposition_transition, sizes: [workstation], file: ../channel_one_way/develop.yaml}
  - name: deposition_side_wall
    sizes: [workstation]
    file: case.yaml
    set: &start {flow.start_from: OUTPUT/deposition_transition}
    measure: channel_deposition
    expect:
      test_11.side_wall: {above: 0.0075, below: 0.03, source: &sippola Sippola 2002, known: {above: 0.004, below: 0.007}}
      test_16.side_wall: {above: 0.012, below: 0.048, source: *sippola, known: {above: 0.065, below: 0.095}}
  - name: deposition_floor_slow
    sizes: [workstation]
    file: floor_slow.yaml
    set: *start
    measure: channel_deposition
    expect:
      test_11.floor: {above: 0.036, below: 0.143, source: *sippola}
  - name: deposition_floor_fast
    sizes: [workstation]
    file: floor_fast.yaml
    set: *start
    measure: channel_deposition
    expect:
      test_16.floor: {above: 0.04, below: 0.16, source: *sippola}
