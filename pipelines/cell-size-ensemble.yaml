# How large must a random cell be? Eight cells of each size, with 16 voxels to a fibre's share of
# the edge. The confidence interval of the transverse modulus narrows as the cell grows.
name: cell-size-ensemble
params:
  phases:
    matrix: { law: elastic, E: 3.5 GPa, nu: 0.35 }
    fibre: { law: elastic, E: 73 GPa, nu: 0.22 }
stages:
  cell:
    uses: cell/fibres
    with:
      arrangement: random
      fraction: 0.4
      gap: 0.1
      smooth: true
      count: =fibres
      seed: =seed
      grid: [=16 * sqrt(fibres), =16 * sqrt(fibres)]
  stiffness:
    uses: precompute/stiffness
    with: { cell: =cell, phases: =phases }
sweep:
  grid:
    fibres: [4, 9, 16, 36, 64]
    seed: { from: 1, to: 8, step: 1 }
summaries:
  modulus:
    uses: summary/statistics
    with: { values: =stiffness.E1, by: =fibres }
