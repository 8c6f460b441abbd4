# Nasirov and Oskay, sections 3.2 and 3.5.4, on three cells of ten grains and 6³ voxels.
name: higher-order-ehm
params:
  seed: 2
  elasticity: { C11: 108.2 GPa, C12: 61.3 GPa, C44: 28.5 GPa } # Table 1
  hardening: { rule: voce, modulus: 20.4, saturation: 30.8 }
  phases:
    grain:
      law: crystal
      lattice: fcc
      elasticity: =elasticity
      strength: 3.7
      flow: { rule: power, rate: 1, exponent: 20 }
      hardening: =hardening
  softer:
    grain:
      law: crystal
      lattice: fcc
      elasticity: =elasticity
      strength: 3.7
      flow: { rule: power, rate: 1, exponent: 9 }
      hardening: =hardening
  tension:
    - { to: { e11: 0.001, e22: -0.0005, e33: -0.0005 }, steps: 10, time: 0.02 }
    - { to: { e11: 0.05, e22: -0.025, e33: -0.025 }, steps: 20, time: 0.98 }
stages:
  cell:
    uses: cell/voronoi
    with: { grid: [6, 6, 6], count: 10, seed: =seed, periodic: false, orientations: euler }
  uniform:
    uses: precompute/grain-modes
    with: { cell: =cell, phases: =phases, basis: constant }
  modes:
    uses: precompute/grain-modes
    with: { cell: =cell, phases: =phases, basis: linear }
  classical:
    uses: solve/polycrystal
    with:
      material: { law: higher-order-ehm, influence: =uniform, phases: =phases }
      path: =tension
      unlisted: fixed
  higher:
    uses: solve/polycrystal
    with:
      material: { law: higher-order-ehm, influence: =modes, phases: =phases }
      path: =tension
      unlisted: fixed
  resolved:
    uses: solve/cell
    with:
      cell: =cell
      phases: =phases
      path: =tension
      unlisted: fixed
      element: hex8-bbar
      tolerance: 1e-5
      fields: final
  classicalError:
    uses: compare/curves
    with: { candidate: =classical, reference: =resolved }
  higherError: # Section 3.2: the higher modes are softer.
    uses: compare/curves
    with: { candidate: =higher, reference: =resolved, within: =classicalError.error }
  higherGrains:
    uses: summary/grains
    with: { cell: =cell, phases: =phases, solve: =higher }
  resolvedGrains:
    uses: summary/grains
    with: { cell: =cell, phases: =phases, solve: =resolved }
  grainError:
    uses: compare/grains
    with: { candidate: =higherGrains, reference: =resolvedGrains }
  networks:
    uses: train/slip-surrogate
    with: { influence: =modes, exponent: 9, neurons: 24, iterations: 10 }
  # Warns "the steps are too few": the first one spans the onset of slip. The surrogate and the flow
  # rule take the same steps, so they compare.
  direct:
    uses: solve/point
    with:
      material: { law: higher-order-ehm, influence: =modes, phases: =softer }
      path: =tension
      unlisted: fixed
  surrogate:
    uses: solve/point
    with:
      material: { law: higher-order-ehm, influence: =modes, phases: =softer, surrogate: =networks }
      path: =tension
      unlisted: fixed
  surrogateError: # Section 3.5.4: the two curves coincide.
    uses: compare/curves
    with: { candidate: =surrogate, reference: =direct, within: 0.02 }
sweep:
  grid: { seed: [1, 2, 3] }
summaries:
  classicalErrors:
    uses: summary/statistics
    with: { values: =classicalError.error }
  higherErrors:
    uses: summary/statistics
    with: { values: =higherError.error }
  gain: # Section 3.2: the mean error falls from 11.81% to 5.39%. Each may be off by four points.
    uses: compare/values
    with:
      candidate: [=classicalErrors.mean, =higherErrors.mean]
      reference: [0.1181, 0.0539]
      within: =0.04 / 0.1181
