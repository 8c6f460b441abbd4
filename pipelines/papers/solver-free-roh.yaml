# Beel and Fish (2024): the carbon and epoxy cell of Table 1, with fibres along x, in the four
# studies of section 3. The paper prints no errors, so each is held to 10% of the resolved cell.
name: solver-free-roh
params:
  phases:
    matrix: { law: j2, E: 3800, nu: 0.32, yield: 28, kinematic: 380 }
    fibre:
      law: j2
      E: 252 GPa
      nu: 0.02
      yield: 3400
      kinematic: { linear: 2000, saturation: { stress: 400, rate: 600 } }
  fibre: { fibre: "hypot(y - 0.5, z - 0.5) < 0.2877" }
  trainingPaths: # Tables 2 and 3
    - [{ to: { e11: 0.02 }, steps: 50 }]
    - [{ to: { e22: 0.02 }, steps: 50 }]
    - [{ to: { e33: 0.02 }, steps: 50 }]
    - [{ to: { e23: 0.02 }, steps: 50 }]
    - [{ to: { e13: 0.02 }, steps: 50 }]
    - [{ to: { e12: 0.02 }, steps: 50 }]
  mixedPaths: # Tables 5 and 6 with equation 3.3; not trained on, but the best set is chosen on them
    - - { to: { e33: 0.007, e13: 0.0045 }, steps: 20 }
      - { to: { e33: 0, e13: 0 }, steps: 20 }
      - { to: { e33: 0.007, e13: 0.0045 }, steps: 20 }
    - - { to: { e33: 0.004, e23: 0.006 }, steps: 20 }
      - { to: { e33: 0, e23: 0 }, steps: 20 }
      - { to: { e33: 0.004, e23: 0.006 }, steps: 20 }
  unseenPath: # neither trained nor chosen on
    - { to: { e22: 0.006, e13: 0.002, e12: 0.004 }, steps: 15 }
    - { to: { e22: 0, e13: 0, e12: 0 }, steps: 15 }
  plies: [-45, 0, 45, 90, -45, 0, 45, 90] # Table 7
  bending: # Table 8
    steps: 20
    boundary:
      - { at: middle, displace: { z: -1.8 } }
      - { at: [xmin, zmin], fix: [x, z] }
      - { at: [xmin, ymin, zmin], fix: [y] }
      - { at: [xmax, zmin], fix: [z] }
stages:
  # The elastic constants of a converged mesh, whose fibres are along z. The axial modulus is close
  # to the rule of mixtures, 68,332; the others come from an independent finite element model.
  fineCell:
    uses: cell/fibre-mesh
    with: { fraction: 0.26, elementSize: 0.08 }
  elastic:
    uses: precompute/stiffness
    with: { cell: =fineCell, phases: =phases }
  axialModulus:
    uses: compare/values
    with: { candidate: =elastic.E3, reference: 68430, within: 0.01 }
  otherModuli:
    uses: compare/values
    with:
      candidate: [=elastic.E1 / 6950, =elastic.G13 / 2450, =elastic.G12 / 2100]
      reference: [1, 1, 1]
      within: 0.03

  cell:
    uses: cell/formula
    with: { grid: [1, 11, 11], regions: =fibre }

  # Training.
  concentration:
    uses: precompute/concentration
    with: { cell: =cell, phases: =phases, element: hex8-bbar }
  runs:
    uses: train/solver-free-run
    each: { path: =trainingPaths }
    with: { cell: =cell, phases: =phases, element: hex8-bbar, path: =path }
  validation:
    uses: train/solver-free-run
    each: { path: =mixedPaths }
    with: { cell: =cell, phases: =phases, element: hex8-bbar, path: =path }
  snapshots:
    uses: train/solver-free-snapshots
    with: { cell: =cell, phases: =phases, concentration: =concentration, runs: =runs }
  points:
    uses: train/solver-free-points
    with: { snapshots: =snapshots, points: { matrix: 10, fibre: 6 } }
  weights:
    uses: train/solver-free-weights
    with: { snapshots: =snapshots, points: =points }
  model:
    uses: train/solver-free
    with: { weights: =weights, phases: =phases, validation: =validation, within: 0.1 }

  # Section 3.2: the training curves again.
  # Warns "left its training range": all but the axial one go past the snapshots.
  replay:
    uses: solve/point
    each: { path: =trainingPaths }
    with: { material: { law: solver-free, model: =model, phases: =phases }, path: =path }
  replayError:
    uses: compare/curves
    each: { i: [1, 2, 3, 4, 5, 6] }
    with: { candidate: "=replay[i]", reference: "=runs[i]", within: 0.1 }

  # Section 3.3: load, unload and reload, beside the conventional model with one partition a phase.
  mixed:
    uses: solve/point
    each: { path: =mixedPaths }
    with:
      material: { law: solver-free, model: =model, phases: =phases, phaseMeans: true }
      path: =path
  mixedError:
    uses: compare/curves
    each: { i: [1, 2] }
    with: { candidate: "=mixed[i]", reference: "=validation[i]", x: time, y: mises, within: 0.1 }
  influence:
    uses: precompute/influence
    with: { cell: =cell, phases: =phases, element: hex8-bbar }
  conventional:
    uses: solve/point
    each: { path: =mixedPaths }
    with: { material: { law: eigenstrain, influence: =influence, phases: =phases }, path: =path }
  conventionalError:
    uses: compare/curves
    each: { i: [1, 2] }
    with: { candidate: "=conventional[i]", reference: "=validation[i]", x: time, y: mises }
  unseenCell:
    uses: solve/cell
    with: { cell: =cell, phases: =phases, element: hex8-bbar, path: =unseenPath }
  unseen:
    uses: solve/point
    with: { material: { law: solver-free, model: =model, phases: =phases }, path: =unseenPath }
  unseenError:
    uses: compare/curves
    with: { candidate: =unseen, reference: =unseenCell, x: time, y: mises }

  # Section 3.4: three-point bending on 160 bricks; a point of the lowest ply is replayed on the cell.
  # Here and in section 3.5 some points go past the snapshots too; the replays give the error.
  # Warns "too stiff in bending": all these solves have flat, fully integrated bricks. That does not
  # enter the errors, which compare materials at one strain or on one mesh.
  coupon:
    uses: structure/laminate
    with:
      size: [40, 8]
      plies: =plies
      plyThickness: 0.13
      divisions: [10, 2, 1]
      sets: { middle: { x: 20, z: 1.04 } }
  bent:
    uses: solve/macro
    with:
      mesh: =coupon
      integration: full
      material: { law: solver-free, model: =model, phases: =phases }
      loading: =bending
      fields: all
  bentCheck:
    uses: solve/recover
    with: { macro: =bent, cell: =cell, phases: =phases, element: hex8-bbar, at: [19, 3, 0] }
  bentError:
    uses: compare/values
    with: { candidate: =1 + bentCheck.error, reference: 1, within: 0.1 }

  # The same beside FE², which is affordable with 16 bricks and a cell of 6 × 6 voxels.
  smallCell:
    uses: cell/formula
    with: { grid: [1, 6, 6], regions: =fibre }
  smallConcentration:
    uses: precompute/concentration
    with: { cell: =smallCell, phases: =phases, element: hex8-bbar }
  smallRuns:
    uses: train/solver-free-run
    each: # such long bricks lock, and shear far more than the coupon would
      to: [{ e11: 0.07 }, { e22: 0.06 }, { e33: 0.06 }, { e23: 0.05 }, { e13: 0.05 }, { e12: 0.05 }]
    with: { cell: =smallCell, phases: =phases, element: hex8-bbar, path: [{ to: =to, steps: 80 }] }
  smallValidation:
    uses: train/solver-free-run
    each: { path: =mixedPaths }
    with: { cell: =smallCell, phases: =phases, element: hex8-bbar, path: =path }
  smallSnapshots:
    uses: train/solver-free-snapshots
    with: {
      cell: =smallCell,
      phases: =phases,
      concentration: =smallConcentration,
      runs: =smallRuns,
    }
  smallPoints:
    uses: train/solver-free-points
    with: { snapshots: =smallSnapshots, points: { matrix: 10, fibre: 6 } }
  smallWeights:
    uses: train/solver-free-weights
    with: { snapshots: =smallSnapshots, points: =smallPoints }
  smallModel:
    uses: train/solver-free
    with: { weights: =smallWeights, phases: =phases, validation: =smallValidation }
  smallCoupon:
    uses: structure/laminate
    with:
      size: [40, 8]
      plies: =plies
      plyThickness: 0.13
      divisions: [2, 1, 1]
      sets: { middle: { x: 20, z: 1.04 } }
  smallBent:
    uses: solve/macro
    with:
      mesh: =smallCoupon
      integration: full
      material: { law: solver-free, model: =smallModel, phases: =phases }
      loading: =bending
  fe2:
    uses: solve/macro
    with:
      mesh: =smallCoupon
      integration: full
      material: {
        law: full-field,
        cell: =smallCell,
        phases: =phases,
        element: hex8-bbar,
        tolerance: 1e-5,
      }
      loading: =bending
      tolerance: 1e-3
  forceError:
    uses: compare/curves
    with: { candidate: =smallBent, reference: =fe2, within: 0.1 }
  stressError:
    uses: compare/fields
    with: { candidate: =smallBent, reference: =fe2, field: vonMises, within: 0.1 }
  iterations: # Table 9 has 2.7 in each increment; this allows 0.4 to 5
    uses: compare/values
    with: { candidate: =bent.iterations / 20, reference: 2.7, within: 0.85 }

  # Section 3.5: open-hole tension; the most stressed point is replayed on the cell.
  plate:
    uses: structure/plate-with-hole
    with: { size: [40, 24], diameter: 8, divisions: [3, 2], depth: 0.4088, plies: [-45, 45, 90] }
  pulled:
    uses: solve/macro
    with:
      mesh: =plate
      integration: full
      material: { law: solver-free, model: =model, phases: =phases }
      loading:
        steps: 10
        boundary: [{ at: xmax, displace: { x: 0.32 } }, { at: xmin, fix: [x, y, z] }]
      fields: all
  pulledCheck:
    uses: solve/recover
    with: { macro: =pulled, cell: =cell, phases: =phases, element: hex8-bbar }
  pulledError:
    uses: compare/values
    with: { candidate: =1 + pulledCheck.error, reference: 1, within: 0.1 }
