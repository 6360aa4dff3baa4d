runs:
  - name: lid_driven_cube
    sizes: [workstation, paper]
    file: case.yaml
    measure: lid_driven_cube
    expect:
      u_min: {value: -0.28038, within: 2%, source: &spectral Albensoeder and Kuhlmann 2005}
      v_min: {value: -0.43502, within: 2%, source: *spectral}
      v_max: {value: 0.24665, within: 2%, source: *spectral}
    plots: [field --variable v --plane 16, surface --wall span.front]
