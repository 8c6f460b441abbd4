# Why enriched methods exist. A wide strip of a perforated elastomer is pressed between two plates.
# The plates hinder the holes' buckling pattern, so a thin strip is stronger than a thick one.
# First-order FE² gives one force for every height; the micromorphic solve follows the resolved one.
name: size-effect
params:
  height: 4 # in holes
  phases:
    matrix: { law: bertoldi, a1: 0.55, a2: 0.3, kappa: 55 }
  # The pattern is mirrored about lines through the holes' centres, so rollers there stand for a
  # wide strip.
  pressing:
    steps: 7
    boundary:
      - { at: ymax, displace: { x: 0, y: =-0.07 * height } }
      - { at: ymin, fix: [x, y] }
      - { at: xmin, fix: x }
      - { at: xmax, fix: x }
sweep:
  grid: { height: [4, 6, 8, 16, 32] }
stages:
  cell:
    uses: cell/fibre-mesh
    with:
      size: [2, 2]
      elementSize: 0.3
      circles:
        - [0, 0.5, 0.425, hole]
        - [1, 0.5, 0.425, hole]
        - [0, 1.5, 0.425, hole]
        - [1, 1.5, 0.425, hole]
  imperfect: # the cells of first-order FE² need a nudge to buckle
    uses: cell/fibre-mesh
    with:
      size: [2, 2]
      elementSize: 0.3
      circles:
        - [0, 0.5, 0.4255, hole]
        - [1, 0.5, 0.4245, hole]
        - [0, 1.5, 0.4245, hole]
        - [1, 1.5, 0.4255, hole]
  buckling:
    uses: precompute/buckling
    with: { cell: =cell, phases: =phases, gradient: [[0, 0], [0, -0.1]] }
  strip:
    uses: structure/box
    with: { size: [2, =height], divisions: [1, "=min(height / 2 + 2, 8)"], element: quad8 }
  block: # first order leaves the strip uniform, so one element is exact
    uses: structure/box
    with: { size: [2, =height], divisions: [1, 1] }
  # Warns "dns: the elements lock": the ligaments are coarsely meshed, so their forces are high. The
  # cells of the other solves have the same mesh, so they compare.
  dns:
    uses: solve/dns
    with:
      mesh: =strip
      cell: =cell
      phases: =phases
      loading: =pressing
      kinematics: finite
      switchBranches: true
  firstOrder:
    uses: solve/fe2
    with:
      mesh: =block
      cell: =imperfect
      phases: =phases
      loading: { steps: 28, boundary: =pressing.boundary }
      kinematics: finite
  micromorphic:
    uses: solve/micromorphic
    with:
      mesh: =strip
      cell: =cell
      phases: =phases
      patterns: =buckling.modes
      suppressAt: [ymin, ymax]
      points: 4
      loading: =pressing
  firstOrderError:
    uses: compare/curves
    with: { candidate: =firstOrder, reference: =dns }
  micromorphicError: # at most half that of first order
    uses: compare/curves
    with: { candidate: =micromorphic, reference: =dns, within: =firstOrderError.error / 2 }
