# yaml-language-server: $schema=./cellwise.schema.json
#
# The stiffness of a fibre composite, and its response to tension across the fibres.
# Run it, change a number, and run it again: only what the change affects reruns.
# "cellwise stages" and "cellwise laws" list what else can go here.
version: 1
units: { length: mm, stress: MPa, time: s } # of bare numbers and of results

params: # override one with --set fraction=0.4
  fraction: 0.3
  phases:
    matrix: { law: j2, E: 70 GPa, nu: 0.33, yield: 240, hardening: 2000 }
    fibre: { law: elastic, E: 380 GPa, nu: 0.2 }

stages:
  cell:
    uses: cell/fibres
    with:
      fraction: =fraction # "=" starts an expression
      axis: x # the fibres' direction, so that E1 is along them
      grid: [16, 16]
      smooth: true # voxels on an interface hold both phases

  stiffness:
    uses: precompute/stiffness
    with: { cell: =cell, phases: =phases } # "=cell" is the output of the stage above

  tension:
    uses: solve/point
    with:
      material: { law: full-field, cell: =cell, phases: =phases }
      path: [{ to: { e22: 0.01 }, steps: 10 }] # the other stresses stay zero

# Remove the "#" from these lines to study three fibre fractions:
# sweep:
#   grid: { fraction: [0.2, 0.3, 0.4] }
