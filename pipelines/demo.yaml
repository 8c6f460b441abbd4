# A fibre-reinforced cantilever bent well into plasticity, solved twice: with a network trained on
# the unit cell, and with each of its 576 fibres resolved. docs/tutorial.md walks through it.
name: demo
units: { length: mm, stress: MPa, time: s }
params:
  fraction: 0.27
  phases:
    matrix: { law: j2, E: 68.9 GPa, nu: 0.33, yield: 240, hardening: 1000 }
    fibre: { law: elastic, E: 379.2 GPa, nu: 0.21 }
  bending:
    steps: 8
    boundary:
      - { at: xmin, fix: [x, y] }
      - { at: xmax, displace: { y: -0.6 } }
stages:
  cell:
    uses: cell/fibre-mesh
    with: { fraction: =fraction, elementSize: 0.11 }
  beam:
    uses: structure/box
    with: { size: [24, 6], divisions: [24, 6], element: quad8 }
  network:
    uses: train/network
    with: { cell: =cell, phases: =phases, strain: 0.03 }
  macro:
    uses: solve/macro
    with: { mesh: =beam, material: =network.material, loading: =bending }
  dns:
    uses: solve/dns
    with: { mesh: =beam, cell: =cell, phases: =phases, cellSize: 0.5, loading: =bending }
  error:
    uses: compare/curves
    with: { candidate: =macro, reference: =dns, within: 0.02 }
  fineCell:
    uses: cell/fibre-mesh
    with: { fraction: =fraction, elementSize: 0.025 }
  hotSpot:
    uses: solve/recover
    with: { macro: =macro, cell: =fineCell, phases: =phases }
