runs:
  - {name: airfoil_steady, sizes: [workstation, paper], file: steady.yaml}
  - name: airfoil_heave
    sizes: [workstation, paper]
    file: case.yaml
    set: {flow.start_from: OUTPUT/airfoil_steady}
    measure: heaving_airfoil
    expect:
      work: {value: -1.6577, within: 1%, source: &workshop "the workshop's Berkeley and Michigan groups"}
      impulse: {value: -2.3692, within: 1%, source: *workshop}
    plots:
      - >-
        history --variable airfoil.inner.force_y --variable airfoil.inner.power
        DATA/naca0012_heave.dat:1:2:1 DATA/naca0012_heave.dat:1:3:2
  - name: airfoil_pitch
    sizes: [workstation, paper]
    file: case.yaml
    set:
      flow.start_from: OUTPUT/airfoil_steady
      blocks.airfoil.motion.rotate: -80*(t*(2 - t))^3  # nose up is clockwise
    measure: heaving_airfoil
    expect:
      work: {value: -2.3037, within: 1%, source: *workshop}
      impulse: {value: 0.8638, within: 1%, source: *workshop}
    plots:
      - >-
        history --variable airfoil.inner.force_y --variable airfoil.inner.power
        DATA/naca0012_heave_pitch.dat:1:2:1 DATA/naca0012_heave_pitch.dat:1:3:2
      - field --snapshot 5 --variable vorticity_z --limit 30 --window -0.7 2.2 -0.6 1.6
