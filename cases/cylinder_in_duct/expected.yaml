runs:
  - {name: cylinder_in_duct_faster, sizes: [workstation, paper], file: case.yaml}
  - name: cylinder_in_duct
    sizes: [workstation, paper]
    file: case.yaml
    set: {flow.mach: 0.07}
    measure: cylinder_in_duct
    extrapolate_with: cylinder_in_duct_faster
    expect:
      drag: {value: 6.18533, within: 1.5%, source: &benchmark "Schaefer and Turek's 3D-1Z"}
      pressure_difference: {value: 4.275, within: 1.5%, source: *benchmark}
    plots: [surface --wall span.front --wall cylinder.inner]
