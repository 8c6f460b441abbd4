# The constants of a carbon-epoxy lamina, from the datasheets of its fibre and its resin.
name: carbon-lamina
params:
  fraction: 0.6
  phases:
    fibre: { law: elastic, E1: 225 GPa, E2: 15 GPa, G12: 15 GPa, G23: 7 GPa, nu12: 0.2 }
    matrix: { law: elastic, E: 4.2 GPa, nu: 0.34 }
stages:
  cell:
    uses: cell/fibres
    with: { fraction: =fraction, arrangement: hexagonal, axis: x, smooth: true, grid: [24, 42] }
  lamina:
    uses: precompute/stiffness
    with: { cell: =cell, phases: =phases }
  estimate: # for a hexagonal array, nearly exact along the fibres
    uses: precompute/mean-field
    with:
      matrix: =phases.matrix
      inclusions: [{ material: =phases.fibre, fraction: =fraction, aspect: cylinder }]
  along:
    uses: compare/values
    with: { candidate: =lamina.E1, reference: =estimate.E1, within: 0.001 }
  shear:
    uses: compare/values
    with: { candidate: =lamina.G12, reference: =estimate.G12, within: 0.01 }
