# Lange, Hütter and Kiefer (2024), section 3.1: a cantilever of an elasto-plastic matrix with stiff
# inclusions and a pore. The paper draws its geometry without printing it, so this one is ours.
name: hyper-reduced-fe2
params:
  phases: # Figure 1
    matrix: { law: j2, E: 1, nu: 0.3, yield: 0.01, hardening: 0.016 }
    fibre: { law: elastic, E: 10, nu: 0.3 }
  circles:
    - { x: 0.27, y: 0.3, radius: 0.17, phase: hole }
    - { x: 0.73, y: 0.27, radius: 0.15 }
    - { x: 0.58, y: 0.73, radius: 0.18 }
  bending:
    steps: 10
    boundary:
      - { at: xmin, fix: [x, y] }
      - { at: xmax, displace: { y: -0.6 } }
stages:
  cell:
    uses: cell/fibre-mesh
    with: { circles: =circles, elementSize: 0.08 }
  # Warns "the elements lock": every solve has these eight fully integrated elements. That does not
  # enter the errors, which compare materials on one mesh.
  beam:
    uses: structure/box
    with: { size: [5, 1], divisions: [4, 2], element: quad8 }

  # Section 2.5: the paths of a cheap solve are clustered, and the cell is trained on those. A
  # coarse cell gives better paths than a homogeneous material, which has no pore to dilate.
  # Warns "guess: the cell's elements lock": they are triangles, but only have to suggest paths.
  coarseCell:
    uses: cell/fibre-mesh
    with: { circles: =circles, elementSize: 0.15, element: tri3 }
  guess:
    uses: solve/fe2
    with: {
      mesh: =beam,
      integration: full,
      cell: =coarseCell,
      phases: =phases,
      loading: =bending,
      fields: all,
    }
  clusters:
    uses: train/paths
    with: { macro: =guess, count: 8 }
  runs:
    uses: train/hyper-reduced-run
    each: { i: [1, 2, 3, 4, 5, 6, 7, 8] }
    with: { cell: =cell, phases: =phases, path: "=clusters.paths[i]" }
  validation:
    uses: train/hyper-reduced-run
    with:
      cell: =cell
      phases: =phases
      unlisted: fixed
      path: [{ to: { e11: 0.025, s22: 0, g12: -0.01 }, steps: 10 }]
  basis:
    uses: train/hyper-reduced-basis
    with: { cell: =cell, phases: =phases, runs: =runs, modes: 14 }

  # The fully integrated reduced model.
  # Warns "left its training range": one element goes 2% past the clustered paths, with each of the
  # models. The stage "error" measures the outcome against FE².
  pod:
    uses: train/hyper-reduced
    with: { cell: =cell, phases: =phases, basis: =basis, validation: =validation, points: all }
  podBeam:
    uses: solve/macro
    with:
      mesh: =beam
      integration: full
      material: { law: hyper-reduced, model: =pod, phases: =phases }
      loading: =bending

  # Section 3.1 reaches 1% of it with 40 to 50 points, and with 100 elements.
  ecm:
    uses: train/hyper-reduced
    with: { cell: =cell, phases: =phases, basis: =basis, validation: =validation, points: 50 }
  ecmBeam:
    uses: solve/macro
    with:
      mesh: =beam
      integration: full
      material: { law: hyper-reduced, model: =ecm, phases: =phases }
      loading: =bending
      fields: all
  ecmError:
    uses: compare/curves
    with: { candidate: =ecmBeam, reference: =podBeam, within: 0.01 }

  eheim:
    uses: train/hyper-reduced
    with: { cell: =cell, phases: =phases, basis: =basis, validation: =validation, elements: 100 }
  eheimBeam:
    uses: solve/macro
    with:
      mesh: =beam
      integration: full
      material: { law: hyper-reduced, model: =eheim, phases: =phases }
      loading: =bending
  eheimError:
    uses: compare/curves
    with: { candidate: =eheimBeam, reference: =podBeam, within: 0.01 }

  # The conventional criteria, for comparison.
  conventional:
    uses: train/hyper-reduced
    with: {
      cell: =cell,
      phases: =phases,
      basis: =basis,
      validation: =validation,
      points: 50,
      criteria: conventional,
    }
  conventionalBeam:
    uses: solve/macro
    with:
      mesh: =beam
      integration: full
      material: { law: hyper-reduced, model: =conventional, phases: =phases }
      loading: =bending
  conventionalError:
    uses: compare/curves
    with: { candidate: =conventionalBeam, reference: =podBeam }

  fe2:
    uses: solve/fe2
    with: { mesh: =beam, integration: full, cell: =cell, phases: =phases, loading: =bending }
  error:
    uses: compare/curves
    with: { candidate: =ecmBeam, reference: =fe2, within: 0.01 }
  recovered: # the fields in the cell at the most stressed point
    uses: solve/recover
    with: { macro: =ecmBeam, cell: =cell, phases: =phases }
