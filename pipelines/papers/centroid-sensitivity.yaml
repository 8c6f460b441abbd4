# Lukeš and Rohan, sections 7.2 and 7.4. The paper draws its shapes without printing their sizes,
# so these are ours, and its traction that grows along the edge is here a uniform one.
name: centroid-sensitivity
units: { length: m, stress: GPa }
params:
  phases: # Table 1: K = 5.7 and μ = 1.35; K = 43.21 and μ = 28.46
    matrix: { law: neo-hooke, E: 3.753658536585, nu: 0.390243902439 }
    fibre: { law: neo-hooke, E: 70.009547726, nu: 0.2299639446 }
  pulling:
    steps: 9
    boundary:
      - { at: xmax, fix: [x, y] }
      - { at: ymax, traction: { x: 0.025 } }
  twisting: # a tenth of a radian about the x axis
    steps: 3
    boundary:
      - { at: xmin, fix: [x, y, z] }
      - { at: xmax, gradient: [[0, 0, 0], [0, -0.004996, -0.09983], [0, 0.09983, -0.004996]] }
stages:
  cell:
    uses: cell/fibre-mesh
    with: { fraction: 0.3, element: tri3, elementSize: 0.1 }
  bracket: # 36 quadrilaterals
    uses: structure/l-bracket
    with: { size: [0.25, 0.25], width: 0.1, divisions: 3 }
  fe2:
    uses: solve/fe2
    with: { mesh: =bracket, cell: =cell, phases: =phases, loading: =pulling, kinematics: finite }

  # Section 7.2: the error falls with the radius.
  blended:
    uses: solve/centroids
    each: { radius: [0.01, 0.005, 0.001, 0.0005] }
    with:
      {
        mesh: =bracket,
        cell: =cell,
        phases: =phases,
        loading: =pulling,
        radius: =radius,
        at: [0.1, 0.1],
      }
  errors:
    uses: compare/fields
    each: { i: [1, 2, 3, 4] }
    with: { candidate: "=blended[i]", reference: =fe2, field: displacement, within: 0.01 }
  displacement: # section 8 has about 1e-4
    uses: compare/fields
    with: { candidate: "=blended[3]", reference: =fe2, field: displacement, within: 1e-4 }
  stress: # section 7.2 has about 1e-3 at this radius
    uses: compare/values
    with: { candidate: "=1 + blended[3].probe.stressError", reference: 1, within: 1e-3 }
  tangent: # and about 1e-5, held here to ten times that
    uses: compare/values
    with: { candidate: "=1 + blended[3].probe.tangentError", reference: 1, within: 1e-4 }

  trend: # a tenth of the radius leaves less than a tenth of the error
    uses: compare/values
    with: { candidate: "=1 + errors[3].error / errors[1].error", reference: 1, within: 0.1 }

  # The second-order expansion does as well with five times the radius.
  second:
    uses: solve/centroids
    with: {
      mesh: =bracket,
      cell: =cell,
      phases: =phases,
      loading: =pulling,
      radius: 0.005,
      order: 2,
    }
  secondError:
    uses: compare/fields
    with: { candidate: =second, reference: =fe2, field: displacement, within: 1e-4 }

  # Section 6: the baseline of proper orthogonal decomposition, with the truncation tolerance δ.
  runs:
    uses: train/hyper-reduced-run
    each:
      to: [{ F11: 1.04 }, { F11: 0.96 }, { F22: 1.04 }, { F22: 0.96 }, { F12: 0.04, F21: 0.04 }]
    with: { cell: =cell, phases: =phases, unlisted: fixed, path: [{ to: =to, steps: 4 }] }
  validation:
    uses: train/hyper-reduced-run
    with: {
      cell: =cell,
      phases: =phases,
      unlisted: fixed,
      path: [{ to: { F11: 1.02, F12: 0.02 } }],
    }
  basis:
    uses: train/hyper-reduced-basis
    with: { cell: =cell, phases: =phases, runs: =runs, tolerance: 1e-3 }
  pod:
    uses: train/hyper-reduced
    with: { cell: =cell, phases: =phases, basis: =basis, validation: =validation, points: all }
  podBracket:
    uses: solve/macro
    with:
      mesh: =bracket
      material: { law: hyper-reduced, model: =pod, phases: =phases }
      loading: =pulling
      kinematics: finite
  podError:
    uses: compare/fields
    with: { candidate: =podBracket, reference: =fe2, field: displacement, within: 1e-4 }

  # Section 7.4, scaled down: a twisted block.
  # Warns "too stiff in bending": all three solves have the same eight bricks, so they compare.
  cube:
    uses: cell/formula
    with: { grid: [3, 3, 3], regions: { fibre: "hypot(x - 0.5, y - 0.5, z - 0.5) < 0.3" } }
  block:
    uses: structure/box
    with: { size: [0.5, 0.2, 0.15], divisions: [2, 2, 2] }
  blockFe2:
    uses: solve/fe2
    with: { mesh: =block, cell: =cube, phases: =phases, loading: =twisting, kinematics: finite }
  twisted:
    uses: solve/centroids
    each: { radius: [0.01, 0.003] }
    with: { mesh: =block, cell: =cube, phases: =phases, loading: =twisting, radius: =radius }
  twistedErrors:
    uses: compare/fields
    each: { i: [1, 2] }
    with: { candidate: "=twisted[i]", reference: =blockFe2, field: displacement, within: 1e-3 }
  twistedTrend:
    uses: compare/values
    with:
      {
        candidate: "=1 + twistedErrors[2].error / twistedErrors[1].error",
        reference: 1,
        within: 0.3,
      }
