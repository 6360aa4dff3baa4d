# The shipped blade has not been measured, so it is held only to its own balances. README.md compares Rotor 37's.
runs:
  - name: transonic_rotor
    sizes: [workstation]
    file: case.yaml
    measure: wheel
    expect:
      power_over_enthalpy_rise: {value: 1, within: 1%, source: the first law}
      mass_flow_ratio: {value: 1, within: 2%, source: continuity}
    plots: [spanwise, passage --variable sand.eroded_mass_per_area --wall blade --wall span.back]
