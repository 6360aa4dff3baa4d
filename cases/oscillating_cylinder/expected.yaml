runs:
  - name: oscillating_cylinder
    sizes: [workstation, paper]
    file: case.yaml
    measure: oscillating_cylinder
    expect:
      drag: {value: 2.09, within: 3%, source: &source Dütsch et al.}
      inertia: {value: 1.45, within: 3%, source: *source}
    plots:
      - history --variable cylinder.inner.force_x
      - field --variable vorticity_z --limit 5 --window -3.5 3.5 -2 2
