# A strip of porous rubber with a hexagonal array of holes, stretched by 20% in plane strain:
# hyper-reduction at finite strain, beside FE².
name: porous-strip
params:
  phases: { matrix: { law: neo-hooke, E: 1, nu: 0.3 } }
  stretching:
    steps: 4
    boundary:
      - { at: xmin, fix: [x, y] }
      - { at: xmax, displace: { x: 0.4, y: 0 } }
stages:
  cell:
    uses: cell/fibre-mesh
    with: { fraction: 0.2, arrangement: hexagonal, holes: true, elementSize: 0.2 }
  # Warns "the peak stress at": the strip is coarse, to keep FE² quick, and the same in both solves.
  strip:
    uses: structure/box
    with: { size: [2, 1], divisions: [4, 2] }
  runs:
    uses: train/hyper-reduced-run
    each:
      to:
        - { F11: 1.3, P22: 0 }
        - { F11: 1.3 }
        - { F11: 1.25, F12: 0.1, P22: 0 }
        - { F11: 1.25, F12: -0.1 }
    with: { cell: =cell, phases: =phases, unlisted: fixed, path: [{ to: =to, steps: 5 }] }
  validation:
    uses: train/hyper-reduced-run
    with:
      cell: =cell
      phases: =phases
      unlisted: fixed
      path: [{ to: { F11: 1.2, F22: 0.96, F12: 0.04 }, steps: 4 }]
  basis:
    uses: train/hyper-reduced-basis
    with: { cell: =cell, phases: =phases, runs: =runs }
  model:
    uses: train/hyper-reduced
    with: { cell: =cell, phases: =phases, basis: =basis, validation: =validation, within: 0.01 }
  reduced:
    uses: solve/macro
    with:
      mesh: =strip
      material: { law: hyper-reduced, model: =model, phases: =phases }
      loading: =stretching
      kinematics: finite
  fe2:
    uses: solve/fe2
    with: { mesh: =strip, cell: =cell, phases: =phases, loading: =stretching, kinematics: finite }
  error:
    uses: compare/curves
    with: { candidate: =reduced, reference: =fe2, within: 0.01 }
