runs:
  - &paper
    name: taylor_green_inertial
    sizes: [workstation, paper]
    file: case.yaml
    measure: vortex_cell_leavers
    expect:
      leavers.st0_1: &none {value: 0, within: 0, source: &theory "critical Stokes number of 1/4"}
      leavers.st1_25: {above: 0.99, source: *theory}
      leavers.st2_5: {above: 0.99, source: *theory}
      leavers.st5: {above: 0.99, source: *theory}
    plots: [particles]
  - <<: *paper
    sizes: [quick]
    set:
      time.end: 24
      particles.groups.st0_1.release.0.count: 2000
      particles.groups.st0_2.release.0.count: 2000
      particles.groups.st1_25.release.0.count: 2000
      particles.groups.st2_5.release.0.count: 2000
      particles.groups.st5.release.0.count: 2000
    expect:
      leavers.st0_1: *none
      leavers.st0_2: *none  # later, round-off decides: see README.md
      leavers.st1_25: &most {above: 0.9, source: *theory}  # the rest need longer
      leavers.st2_5: *most
      leavers.st5: *most
