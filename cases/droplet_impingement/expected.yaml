runs:
  - name: droplets_20
    sizes: [workstation]
    file: cylinder.yaml
    measure: impingement
    expect:
      water.total: {value: 0.373, within: 4%, source: LEWICE}
      water.peak: {value: 0.54, within: 10%, source: &papadakis Papadakis et al. 1989}
    plots: [collection]
  - name: droplets_16
    sizes: [workstation]
    file: cylinder.yaml
    set:
      particles.groups.water.diameter.diameters: "[5.2 um, 8.194 um, 11.3 um, 16.45 um, 22.6 um, 32.27 um, 46.53 um]"
      flow.mach: 0.2424
      reference: "{length: 101.6 mm, pressure: 95.65 kPa, temperature: 278.1 K}"
    measure: impingement
    expect:
      water.total: {value: 0.288, within: 4%, source: LEWICE, known: {above: 0.263, below: 0.273}}
      water.peak: {value: 0.43, within: 10%, source: *papadakis}
  - name: droplets_airfoil
    sizes: [workstation]
    file: airfoil.yaml
    measure: impingement
    expect:
      mvd21.peak: {value: 0.503, within: 10%, source: Wright and Potapczuk 2004}
      mvd92.peak: {value: 0.846, within: 5%, source: LEWICE}
      mvd92.total: {value: 0.101, within: 5%, source: LEWICE}
    data:
      curve_error: {file: ms317_mvd92_aoa0_lewice.dat, group: mvd92, below: 0.05, source: LEWICE}
    plots: ["collection DATA/ms317_mvd21_aoa0_beta.dat:1:2:1 DATA/ms317_mvd92_aoa0_lewice.dat:1:2:1"]
