runs:
  - name: cylinder_wide
    sizes: [workstation, paper]
    file: wide.yaml
    measure: cylinder
    expect:
      drag: {value: 1.472, within: 3%, source: &pencil Pencil Code}
      strouhal: {value: 0.1755, within: 3%, source: *pencil}
      efficiency.st0_3: {value: 0.0024, within: 0.035, source: *pencil}
      efficiency.st1: {value: 0.292, within: 0.035, source: *pencil}
      efficiency.st2: {value: 0.511, within: 0.035, source: *pencil}
      efficiency.st10: {value: 0.861, within: 0.035, source: *pencil}
    plots: [efficiency --reference CASE/pencil_code.txt, history]
  # The paper gives this one's efficiencies only as a picture.
  - name: cylinder_paper
    sizes: [workstation, paper]
    file: case.yaml
    plots:
      - efficiency --reference CASE/pencil_code.txt
      - field --variable vorticity_z --limit 2 --particles --snapshot 8
