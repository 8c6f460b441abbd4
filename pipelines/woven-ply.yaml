# A coarse plain weave of cracking yarns in a damaging polymer, reduced to a few whole elements and
# integrated by ImplEx. The parameters are illustrative.
# Warns "a finer grid comes closer": the grid is too coarse for the yarns' fractions, to run quickly.
name: woven-ply
params:
  yarn:
    law: cracking-yarn
    elastic: { E1: 60 GPa, E2: 20 GPa, nu12: 0.25, nu23: 0.35, G12: 7 GPa }
    crackShape: [400, 1, 20]
    R22: 20
    R12: 12
    a22: 0.05
    a12: 0.1
    weibull: { saturation: 0.025, scale: 6, exponent: 2 }
    scheme: implex
  phases:
    warp: =yarn
    weft: =yarn
    matrix:
      law: damaging-polymer
      E: 2000
      nu: 0.3
      kelvin: [{ modulus: 8000, viscosity: 1000 }, { modulus: 4000, viscosity: 20000 }]
      yield: 5
      hardening: { power: { coefficient: 400, exponent: 0.7 } }
      viscosity: { flow: perzyna, rate: 1, drag: 10, exponent: 10 }
      damage: { energy: 2, exponent: 1 }
      scheme: implex
stages:
  cell:
    uses: cell/weave
    with: { fraction: 0.45, grid: [8, 8, 4] }
  runs:
    uses: train/hyper-reduced-run
    each:
      to: [{ e11: 0.006 }, { e22: 0.006 }, { g12: 0.012 }, { e11: 0.004, e22: 0.002, g12: 0.008 }]
    with: { cell: =cell, phases: =phases, path: [{ to: =to, steps: 10 }] }
  validation:
    uses: train/hyper-reduced-run
    with: { cell: =cell, phases: =phases, path: [{ to: { e11: 0.004, g12: 0.005 }, steps: 10 }] }
  basis:
    uses: train/hyper-reduced-basis
    with: { cell: =cell, phases: =phases, runs: =runs, modes: 14 }
  model:
    uses: train/hyper-reduced
    with:
      {
        cell: =cell,
        phases: =phases,
        basis: =basis,
        validation: =validation,
        elements: 60,
        within: 0.02,
      }
  coupon:
    uses: structure/box
    with: { size: [10, 10, 1], divisions: [1, 1, 1] }
  pulled: # at 30° to the warp
    uses: solve/macro
    with:
      mesh: =coupon
      material: {
        law: hyper-reduced,
        model: =model,
        phases: =phases,
        orientation: { axis: [0, 0, 1], angle: 30 },
      }
      loading:
        steps: 10
        boundary:
          - { at: xmin, fix: [x] }
          - { at: [xmin, ymin], fix: [y] }
          - { at: zmin, fix: [z] }
          - { at: xmax, displace: { x: 0.04 } }
