# A bracket of glass beads in a polymer, pulled open until its fillet yields and then released. No direct
# simulation could resolve its beads, so the error is measured by replaying some of its points on
# the resolved cell. docs/tutorial.md walks through it.
name: bracket
units: { length: mm, stress: MPa, time: s }
params:
  phases:
    matrix: { law: j2, E: 3.5 GPa, nu: 0.35, yield: 60, hardening: 100 }
    inclusion: { law: elastic, E: 72 GPa, nu: 0.22 }
stages:
  cell:
    uses: cell/spheres
    with:
      fraction: 0.25
      count: 8
      arrangement: random
      seed: 1
      gap: 0.25 # of a diameter: over two voxels, so that the grid keeps the beads apart
      grid: [24, 24, 24]
  network:
    uses: train/network
    with: { cell: =cell, phases: =phases, strain: 0.05 }
  part:
    uses: structure/l-bracket
    with: {
      size: [40, 40],
      width: 10,
      fillet: 5,
      depth: 12,
      divisions: 8,
      layers: 9,
      element: tet10,
    }
  macro:
    uses: solve/macro
    with:
      mesh: =part
      material: =network.material
      loading:
        path: [{ to: 1, steps: 5 }, { to: 0, steps: 1 }]
        boundary:
          - { at: ymax, fix: [x, y, z] }
          - { at: xmax, force: { x: 680, y: -705 } }
        watch: [corner]
  check:
    uses: compare/resolved
    with: { macro: =macro, cell: =cell, phases: =phases, within: 0.02 }
