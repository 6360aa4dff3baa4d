# The bands are the measured ranges of the greatest thickness, widened by 15%.
runs:
  - name: rime_ice
    sizes: [workstation]
    file: case.yaml
    measure: rime_ice
    expect:
      thickness.15: {above: 0.0292, below: 0.0473, source: &nasa Wright and Rutkowski 1999}
      thickness.20: {above: 0.0402, below: 0.0666, source: *nasa}
    plots:
      - >
        wear --window -0.08 0.08 -0.06 0.06 DATA/lths_run106.dat:3:4:1 DATA/lths_run107.dat:3:4:1
        DATA/lths_run108.dat:3:4:1
