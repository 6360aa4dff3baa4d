runs:
  - {name: channel_180_transition, sizes: [workstation], file: develop.yaml}
  - name: channel_unladen
    sizes: [workstation]
    file: unladen.yaml
    set: {flow.start_from: OUTPUT/channel_180_transition}
  # Another code's reproduction differs from Lee and Lee's values by up to 10%. The bands of our misses are
  # three standard errors either way.
  - name: channel_st35
    sizes: [workstation]
    file: case.yaml
    set: {flow.start_from: OUTPUT/channel_unladen}
    measure: channel_two_way
    expect:
      rms_v.y20: {value: 0.294, within: 10%, source: &lee Lee and Lee 2015, known: {above: 0.316, below: 0.394}}
      rms_v.y48: {value: 0.510, within: 10%, source: *lee}
      rms_v_error.y20: &sampling {below: 0.03, source: a tenth of the value}
      rms_v_error.y48: *sampling
    plots: [profiles]
  - name: channel_st125
    sizes: [workstation]
    file: case.yaml
    set:
      flow.start_from: OUTPUT/channel_unladen
      particles.groups.dust.density: 8650.5
      particles.groups.dust.weight: 2
      particles.groups.dust.release.0.count: 153280
    measure: channel_two_way
    expect:
      rms_v.y20: {value: 0.362, within: 10%, source: *lee, known: {above: 0.256, below: 0.310}}
      rms_v.y48: {value: 0.574, within: 10%, source: *lee, known: {above: 0.450, below: 0.564}}
      rms_v_error.y20: *sampling
      rms_v_error.y48: *sampling
    plots: [profiles]
  - name: channel_st35_long
    sizes: [workstation]
    file: reduced.yaml
    set: {flow.start_from: OUTPUT/channel_unladen}
    measure: channel_two_way
    expect:
      rms_v.y20: {value: 0.294, within: 10%, source: *lee, known: {above: 0.403, below: 0.475}}
      rms_v.y48: {value: 0.510, within: 10%, source: *lee, known: {above: 0.652, below: 0.718}}
      rms_v_error.y20: *sampling
      rms_v_error.y48: *sampling
    plots: [profiles, budgets]
