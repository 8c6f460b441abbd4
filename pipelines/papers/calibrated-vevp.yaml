# Liu, van der Meer, Sluys and Fan (2020): one viscoelastic-viscoplastic law, calibrated in four
# steps to the transverse response of a glass-epoxy cell, then tested on paths it has not seen.
# Cells of the paper's 25 fibres check its constants; the calibration uses one of nine.
name: calibrated-vevp
params:
  glass: { law: elastic, E: 74 GPa, nu: 0.2 }
  relaxation: # Table 1
    - [98.5401, 52.7704 ms]
    - [142.4348, 2938.8889 ms]
    - [487.7009, 5.4080e4 ms]
    - [112.2702, 3.9612e7 ms]
  plastic: &plastic # section 3.3
    law: vevp
    E: 2500
    nu: 0.37
    plasticNu: 0.32
    tension:
      yield: 20.99
      hardening:
        saturation: [{ stress: 33.6, rate: =1 / 0.003407 }, { stress: 10.21, rate: =1 / 0.06493 }]
    compression:
      yield: =1.25 * 20.99
      hardening:
        saturation:
          - { stress: =1.25 * 33.6, rate: =1 / 0.003407 }
          - { stress: =1.25 * 10.21, rate: =1 / 0.06493 }
  viscoplastic: &viscoplastic { <<: *plastic, viscosity: { eta: 3.49e12, exponent: 7.305 } }
  epoxy: { <<: *viscoplastic, prony: =relaxation, times: viscous }
  elasticPhases: { fibre: =glass, matrix: { law: elastic, E: 2500, nu: 0.37 } }

  # The homogenized law, from the four steps.
  homogenized:
    <<: &found
      law: vevp
      E: =elastic.E1
      nu: =elastic.nu12
      plasticNu: =tension.plasticNu
      tension: { hardening: { table: =tension.hardening } }
      compression: { hardening: { table: =compression.hardening } }
    viscosity: =flow.material.viscosity
    prony: =prony.material.prony

  unseen:
    - [{ to: { e11: 0.012 }, steps: 12, time: =0.012 / 0.175 }]
    - # unloading to two thirds of each peak, at 0.0035/s
      - { to: { e11: 0.006 }, steps: 6, time: =0.006 / 0.0035 }
      - { to: { e11: 0.004 }, steps: 2, time: =0.002 / 0.0035 }
      - { to: { e11: 0.012 }, steps: 8, time: =0.008 / 0.0035 }
      - { to: { e11: 0.008 }, steps: 3, time: =0.004 / 0.0035 }
    - # with relaxation holds
      - { to: { e11: 0.006 }, steps: 6, time: =0.006 / 0.0035 }
      - { steps: 3, time: 20 }
      - { to: { e11: 0.012 }, steps: 6, time: =0.006 / 0.0035 }
      - { steps: 3, time: 20 }
      - { to: { e11: 0.008 }, steps: 3, time: =0.004 / 0.0035 }

stages:
  packings:
    uses: cell/fibre-mesh
    each: { seed: [1, 2, 3, 4, 5, 6] }
    with: { arrangement: random, fraction: 0.6, count: 25, gap: 0.04, seed: =seed }
  stiffnesses:
    uses: precompute/stiffness
    each: { index: [1, 2, 3, 4, 5, 6] }
    with: { cell: "=packings[index]", phases: =elasticPhases }
  modulus: # equation 34
    uses: compare/values
    with: { candidate: =mean(stiffnesses.E1), reference: 10394, within: 0.04 }
  contraction: # equation 33
    uses: compare/values
    with: { candidate: =mean(stiffnesses.nu12), reference: 0.42, within: =0.02 / 0.42 }

  pulls:
    uses: solve/cell
    each: { index: [1, 2] }
    with:
      cell: "=packings[index]"
      phases: { fibre: =glass, matrix: =plastic }
      path: [{ to: { e11: 0.0005 }, steps: 1 }, { to: { e11: 0.02 }, steps: 6 }]
  flows:
    uses: calibrate/hardening
    each: { index: [1, 2] }
    with: { test: "=pulls[index]", E: "=stiffnesses[index].E1", nu: "=stiffnesses[index].nu12" }
  plasticNu: # section 3.3
    uses: compare/values
    with: { candidate: =mean(flows.plasticNu), reference: 0.34, within: =0.05 / 0.34 }

  # Step 1: elasticity
  cell:
    uses: cell/fibre-mesh
    with: { arrangement: random, fraction: 0.6, count: 9, gap: 0.04, seed: 1, elementSize: 0.1 }
  elastic:
    uses: precompute/stiffness
    with: { cell: =cell, phases: =elasticPhases }

  # Step 2: viscoelasticity
  dma:
    uses: solve/cell
    with:
      cell: =cell
      phases:
        fibre: =glass
        matrix: { law: viscoelastic, E: 2500, nu: 0.37, prony: =relaxation, times: viscous }
      path:
        - {
            oscillate: { e11: 0.0035 },
            frequency: [0.05, 0.1, 0.5, 1, 2, 5, 10, 15, 20, 25],
            steps: 16,
          }
  # Warns "prony: the data cannot determine": the two slow branches lie below the test's
  # frequencies, where only their sum tells.
  prony:
    uses: calibrate/fit
    with:
      material:
        law: viscoelastic
        E: =elastic.E1
        nu: =elastic.nu12
        prony:
          - { modulus: 250, time: 0.05 }
          - { modulus: 250, time: 0.5 }
          - { modulus: 2000, time: 40 }
          - { modulus: 300, time: 3e4 } # far below the lowest frequency, so its time stays
      parameters:
        prony[1].modulus: [1, 1e4]
        prony[2].modulus: [1, 1e4]
        prony[3].modulus: [1, 1e4]
        prony[4].modulus: [1, 1e4]
        prony[1].time: [0.005, 0.2]
        prony[2].time: [0.1, 10]
        prony[3].time: [5, 200]
      tests: [{ data: =dma }]
      tolerance: 1e-2
  storage: # equations 38 and 41 at 0.05, 1 and 25 Hz, for the paper's long-term modulus
    uses: compare/values
    with:
      candidate: "=10394 / elastic.E1 * [dma.dma.storage[1], dma.dma.storage[4], dma.dma.storage[10]]"
      reference: [12922.0, 13136.5, 13371.6]
      within: 0.03
  loss:
    uses: compare/values
    with:
      candidate: "=10394 / elastic.E1 * [dma.dma.loss[1], dma.dma.loss[4], dma.dma.loss[10]] / [209.4, 144.6, 28.9]"
      reference: [1, 1, 1]
      within: 0.35

  # Step 3: plasticity
  uniaxial:
    uses: solve/cell
    each: { sign: [1, -1] }
    with:
      cell: =cell
      phases: { fibre: =glass, matrix: =plastic }
      path: [{ to: { e11: =sign * 0.002 }, steps: 4 }, { to: { e11: =sign * 0.02 }, steps: 18 }]
      fields: final
  tension:
    uses: calibrate/hardening
    with: { test: "=uniaxial[1]", E: =elastic.E1, nu: =elastic.nu12 }
  compression:
    uses: calibrate/hardening
    with: { test: "=uniaxial[2]", E: =elastic.E1, nu: =elastic.nu12, plasticNu: =tension.plasticNu }

  # Step 4: viscoplasticity
  rates:
    uses: solve/cell
    each: { rate: [0.00035, 0.0035, 0.175] }
    with:
      cell: =cell
      phases: { fibre: =glass, matrix: =viscoplastic }
      path: [{ to: { e11: 0.015 }, steps: 15, time: =0.015 / rate }]
  flow:
    uses: calibrate/fit
    with:
      material: { <<: *found, viscosity: { eta: 1.2e13, exponent: 6.66 } }
      parameters: { viscosity.eta: [1e6, 1e30], viscosity.exponent: [2, 15] }
      tests: [{ data: "=rates[1]" }, { data: "=rates[2]" }, { data: "=rates[3]" }]
  fitted:
    uses: compare/values
    with: { candidate: =1 + max(abs(flow.residuals.misfit)), reference: 1, within: 0.05 }

  # Validation, with every mechanism on
  resolved:
    uses: solve/cell
    each: { path: =unseen }
    with: { cell: =cell, phases: { fibre: =glass, matrix: =epoxy }, path: =path }
  law:
    uses: solve/point
    each: { path: =unseen }
    with: { material: =homogenized, path: =path }
  fast: {
    uses: compare/curves,
    with: { candidate: "=law[1]", reference: "=resolved[1]", within: 0.05 },
  }
  cycles: {
    uses: compare/curves,
    with: { candidate: "=law[2]", reference: "=resolved[2]", within: 0.05 },
  }
  holds: {
    uses: compare/curves,
    with: { candidate: "=law[3]", reference: "=resolved[3]", x: time, within: 0.05 },
  }
