runs:
  - name: cylinder_slides
    sizes: [workstation, paper]
    file: case.yaml
    set:
      blocks.cylinder.motion: "null"
      blocks.cylinder.boundaries.inner.u: -4*y
      blocks.cylinder.boundaries.inner.v: 4*x
    measure: spinning_cylinder
    expect: &published
      lift: {value: -5.35, within: 3%, source: &source Mittal and Kumar}
      drag: {value: 0.29, within: 0.03, source: *source}
  - name: cylinder_turns
    sizes: [workstation, paper]
    file: case.yaml
    measure: spinning_cylinder
    compare_with: cylinder_slides
    expect:
      <<: *published
      lift.ratio: {value: 1, within: 0.5%, source: the sliding wall}
    plots: [field --variable vorticity_z --limit 3 --window -2 8 -2.5 3]
