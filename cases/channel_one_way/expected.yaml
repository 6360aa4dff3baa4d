runs:
  - {name: channel_transition, sizes: [workstation], file: develop.yaml}
  - name: channel_reduced
    sizes: [workstation]
    file: reduced.yaml
    set: {flow.start_from: OUTPUT/channel_transition}
    measure: channel_one_way
    expect: &expected
      re_tau: {value: 150, within: 4%, source: &marchioli Marchioli et al. 2008}
      centre_velocity: {value: 17.96, within: 4%, source: &flageul Flageul et al. 2015}
      peak_rms.u: {value: 2.62, within: 7%, source: *flageul}
      stress_imbalance: {value: 0, within: 0.03, source: exact}
      st1.peak_rms.u: {value: 2.79, within: 12%, source: *marchioli}
      st1.peak_rms.v: {value: 0.79, within: 12%, source: *marchioli}
      st1.peak_rms.w: {value: 1.04, within: 12%, source: *marchioli}
      st25.peak_rms.u: {value: 3.04, within: 12%, source: *marchioli}
      st25.peak_rms.v: {value: 0.526, within: 12%, source: *marchioli}
      st25.peak_rms.w: {value: 0.745, within: 12%, source: *marchioli}
      wall_concentration_ratio: {above: 3, source: "St 25 gathers far more than St 1"}
      tracers.wall_concentration: {value: 1, within: 10%, source: exact}
    plots: [profiles]
  - name: channel_settling
    sizes: [workstation]
    file: settle.yaml
    set: {flow.start_from: OUTPUT/channel_transition}
  - name: channel_resolved
    sizes: [workstation]
    file: resolved.yaml
    set: &from_settled
      flow.start_from: OUTPUT/channel_settling
      particles.groups.st1.release: &settled "[{file: OUTPUT/channel_settling/particles_000001.h5}]"
      particles.groups.st5.release: *settled
      particles.groups.st25.release: *settled
    measure: resolved_channel
    expect: &resolved
      re_tau: {value: 149, within: 3%, source: *flageul}
      peak_rms.u: {value: 2.619, within: 3%, source: *flageul}
      peak_rms.v: {value: 0.788, within: 3%, source: *flageul}
      peak_rms.w: {value: 1.029, within: 3%, source: *flageul}
      st1.peak_rms.u: {value: 2.79, within: 6%, source: *marchioli}
      st1.peak_rms.v: {value: 0.79, within: 6%, source: *marchioli}
      st1.peak_rms.w: {value: 1.04, within: 6%, source: *marchioli}
      st5.peak_rms.u: {value: 3.01, within: 6%, source: *marchioli}
      st5.peak_rms.v: {value: 0.695, within: 6%, source: *marchioli}
      st5.peak_rms.w: {value: 0.956, within: 6%, source: *marchioli}
      st25.peak_rms.u: {value: 3.04, within: 6%, source: *marchioli}
      st25.peak_rms.v: {value: 0.526, within: 6%, source: *marchioli}
      st25.peak_rms.w: {value: 0.745, within: 6%, source: *marchioli}
      budget.residual: {below: 0.03, source: exact}
    plots:
      - >
        profiles DATA/flageul2015_Retau149.dat:1:2:1 DATA/marchioli2008_TUE_St25_particle_rms.dat:1:2:2
        DATA/marchioli2008_TUE_St25_particle_rms.dat:1:3:3 DATA/marchioli2008_TUE_St25_particle_rms.dat:1:4:4
      - budgets --variable k --variable uv
      - spectra
      - slices
      - lagrangian
  - name: channel_coarser
    sizes: [workstation]
    file: resolved.yaml
    set:
      <<: *from_settled
      span.points: 96
      blocks.channel.box.points: [96, 49]
      blocks.channel.box.stretch.y.both: 0.0107
    measure: resolved_channel
    expect: *resolved
  - name: channel_paper
    sizes: [paper]
    file: case.yaml
    measure: channel_one_way
    expect: *expected
    plots: [profiles]
