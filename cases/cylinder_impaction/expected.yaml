runs:
  - name: cylinder_wide
    sizes: [workstation, paper]
    file: wide.yaml
    measure: cylinder
    expect:
      drag: {value: 1.472, within: 3%, source: &pencil Pencil Code}
      strouhal: {value: 0.1755, within: 3%, source: *pencil}
      # The Pencil Code gives 0.0024 with a sampling error of 0.0005, and a second, independent program 0.0007.
      efficiency.st0_3: {above: 0.00035, below: 0.0039, source: "half the lower of two codes, and the higher plus three errors"}
      efficiency.st1: {value: 0.292, within: 0.035, source: *pencil}
      efficiency.st2: {value: 0.511, within: 0.035, source: *pencil}
      efficiency.st10: {value: 0.861, within: 0.035, source: *pencil}
    plots: [efficiency --reference CASE/pencil_code.txt, history]
  # The paper gives this one's efficiencies only as a picture. So they are compared with the Pencil Code's in its wider
  # box, interpolated linearly in the logarithm of the Stokes number.
  - name: cylinder_paper
    sizes: [workstation, paper]
    file: case.yaml
    measure: cylinder
    expect:
      efficiency.st0_187: {above: 0, below: 0.0024, source: "Pencil Code at St 0.3"}
      efficiency.st1_232: {value: 0.358, within: 0.035, source: &interpolated "Pencil Code, interpolated"}
      efficiency.st8_111: {value: 0.815, within: 0.035, source: *interpolated}
      efficiency.st53_37: {above: 0.861, source: "Pencil Code at St 10"}
    plots:
      - efficiency --reference CASE/pencil_code.txt
      - field --variable vorticity_z --limit 2 --particles --snapshot 8
  - name: cylinder_coarse
    sizes: [quick]
    file: coarse.yaml
    measure: cylinder
    expect:
      efficiency.st0_187: {below: 0.0024, source: "Pencil Code at St 0.3"}
      efficiency.st1_232: {value: 0.358, within: 0.035, source: *interpolated}
      efficiency.st8_111: {value: 0.815, within: 0.035, source: *interpolated}
      efficiency.st53_37: {above: 0.861, source: "Pencil Code at St 10"}
