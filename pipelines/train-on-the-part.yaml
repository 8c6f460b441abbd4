# A porous polymer plate with a hole. The first network is trained for the plate's nominal strain,
# but the edge of the hole strains five times as much. Trained again with the paths that the plate's
# own points take, and on the same cached runs, it is well within 2% there.
# Warns "first: a trained model left its training range": that is the fault which this mends.
# Warns "second: a trained model left its training range": the range holds the dozen paths, and some
# of their neighbours lie just outside it; the last stage measures the error all the same.
name: train-on-the-part
units: { length: mm, stress: MPa, time: s }
params:
  phases:
    matrix: { law: j2, E: 3.5 GPa, nu: 0.35, yield: 60, hardening: 100 }
    inclusion: { law: void }
  pull:
    path: [{ to: 1, steps: 6 }, { to: 0.4, steps: 2 }]
    boundary:
      - { at: xmin, fix: [x] }
      - { at: ymin, fix: [y] }
      - { at: xmax, displace: { x: 0.45 } }
stages:
  cell:
    uses: cell/spheres
    with: {
      fraction: 0.2,
      count: 4,
      arrangement: random,
      seed: 2,
      gap: 0.2,
      grid: [12, 12, 12],
      smooth: true,
    }
  plate:
    uses: structure/plate-with-hole
    with: { size: [60, 40], diameter: 10, divisions: [8, 6], quarter: true, element: quad8 }
  nominal:
    uses: train/network
    with: &training { cell: =cell, phases: =phases, strain: 0.02 }
  first:
    uses: solve/macro
    with: &solve { mesh: =plate, material: =nominal.material, loading: =pull, plane: stress }
  before:
    uses: compare/resolved
    with: { macro: =first, cell: =cell, phases: =phases }
  trained:
    uses: train/network
    with: { <<: *training, paths: =before.paths }
  second:
    uses: solve/macro
    with: { <<: *solve, material: =trained.material }
  after:
    uses: compare/resolved
    with: { macro: =second, cell: =cell, phases: =phases, within: 0.02 }
