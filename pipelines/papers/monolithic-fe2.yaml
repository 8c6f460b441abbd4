# Hesch, Schmidt and Schuß (2024): the bar of section 5.1 and Cook's membrane of section 5.2.
# docs/methods/monolithic-fe2.md says where each expected value comes from.
name: monolithic-fe2
params:
  k: 4 # the bar has 2^k elements on each scale
  rod:
    body: { law: ./monolithic-fe2/bar_law.ts }
  modulus: 20 / cos(2 * pi * x / 3 - pi / 3)
  stretching:
    body: { x: 1 }
    boundary:
      - { at: xmin, fix: [x] }
      - { at: xmax, displace: { x: =37575 * sqrt(3) / (2 * pi) - 1000 } }
  cross: { soft: abs(x - 0.5) < 1 / 6 or abs(y - 0.5) < 1 / 6 }
  rubbers:
    stiff: { law: mooney-rivlin, alpha: 27, beta: 18, kappa: 60 }
    soft: { law: mooney-rivlin, alpha: 13.5, beta: 6.5, kappa: 30 }
  shearing:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, traction: { x: -5, y: 10 } }
  plainNewton: { extrapolate: false, lineSearch: false }
sweep:
  grid: { k: [4, 5, 6, 7, 8, 9] }
stages:
  # The bar. A name gives the fluctuation's basis and the order of the elements.
  barMesh1:
    uses: structure/box
    with: { size: [1000], divisions: [=2^k], element: line2 }
  rodMesh1:
    uses: structure/box
    with: { size: [1], divisions: [=2^k], element: line2 }
  barMesh2:
    uses: structure/box
    with: { size: [1000], divisions: [=2^k], element: line3 }
  rodMesh2:
    uses: structure/box
    with: { size: [1], divisions: [=2^k], element: line3 }
  fineBar: # below k = 7, one fluctuation for a whole line3 element inverts the cell near X = 1000
    uses: structure/box
    with: { size: [1000], divisions: ["=2^max(k, 7)"], element: line3 }
  fineRod:
    uses: structure/box
    with: { size: [1], divisions: ["=2^max(k, 7)"], element: line3 }
  # Warns "the peak stress at (1000)": two-node elements have one stress each, so the end is rough.
  dirac1:
    uses: solve/fe2
    with:
      mesh: =barMesh1
      cell: =rodMesh1
      basis: dirac
      phases: =rod
      grading: =modulus
      boundary: affine
      kinematics: finite
      loading: =stretching
      fluctuations: true
      tolerance: 1e-10
  dirac1Error:
    uses: ./monolithic-fe2/bar_errors.ts
    with: { bar: =dirac1 }
  constant1:
    uses: solve/fe2
    with:
      mesh: =barMesh1
      cell: =rodMesh1
      basis: constant
      phases: =rod
      grading: =modulus
      boundary: affine
      kinematics: finite
      loading: =stretching
      fluctuations: true
      tolerance: 1e-10
  constant1Error:
    uses: ./monolithic-fe2/bar_errors.ts
    with: { bar: =constant1 }
  linear1:
    uses: solve/fe2
    with:
      mesh: =barMesh1
      cell: =rodMesh1
      basis: linear
      phases: =rod
      grading: =modulus
      boundary: affine
      kinematics: finite
      loading: =stretching
      fluctuations: true
      tolerance: 1e-10
  linear1Error:
    uses: ./monolithic-fe2/bar_errors.ts
    with: { bar: =linear1 }
  dirac2:
    uses: solve/fe2
    with:
      mesh: =barMesh2
      cell: =rodMesh2
      basis: dirac
      phases: =rod
      grading: =modulus
      boundary: affine
      kinematics: finite
      loading: =stretching
      fluctuations: true
      tolerance: 1e-10
  dirac2Error:
    uses: ./monolithic-fe2/bar_errors.ts
    with: { bar: =dirac2 }
  constant2:
    uses: solve/fe2
    with:
      mesh: =fineBar
      cell: =fineRod
      basis: constant
      phases: =rod
      grading: =modulus
      boundary: affine
      kinematics: finite
      loading: =stretching
      fluctuations: true
      tolerance: 1e-10
  constant2Error:
    uses: ./monolithic-fe2/bar_errors.ts
    with: { bar: =constant2 }
  quadratic2:
    uses: solve/fe2
    with:
      mesh: =barMesh2
      cell: =rodMesh2
      basis: quadratic
      phases: =rod
      grading: =modulus
      boundary: affine
      kinematics: finite
      loading: =stretching
      fluctuations: true
      tolerance: 1e-10
  quadratic2Error:
    uses: ./monolithic-fe2/bar_errors.ts
    with: { bar: =quadratic2 }

  # Cook's membrane. The published cell has 30 × 30 elements; the solves use coarser ones.
  cell3:
    uses: cell/formula
    with: { grid: [3, 3], size: [6, 6], background: stiff, regions: =cross }
  cell6:
    uses: cell/formula
    with: { grid: [6, 6], size: [6, 6], background: stiff, regions: =cross }
  cell30:
    uses: cell/formula
    with: { grid: [30, 30], size: [6, 6], background: stiff, regions: =cross }
  stiffness:
    uses: precompute/stiffness
    with: { cell: =cell30, phases: =rubbers }
  membrane:
    uses: structure/cook
    with: { length: 480, divisions: [20, 20] }
  coarseMembrane:
    uses: structure/cook
    with: { length: 480, divisions: [4, 4] }
  twoSteps:
    uses: solve/fe2
    with:
      mesh: =membrane
      cell: =cell3
      phases: =rubbers
      kinematics: finite
      loading: { steps: 2, boundary: =shearing, watch: [tip] }
      tolerance: 1e-11
      solver: =plainNewton
  twelveSteps:
    uses: solve/fe2
    with:
      mesh: =membrane
      cell: =cell3
      phases: =rubbers
      kinematics: finite
      loading: { steps: 12, boundary: =shearing, watch: [tip] }
      tolerance: 1e-11
      solver: =plainNewton
  manySteps:
    uses: solve/fe2
    with:
      mesh: =membrane
      cell: =cell3
      phases: =rubbers
      kinematics: finite
      loading: { steps: 22, boundary: =shearing, watch: [tip] }
      tolerance: 1e-11
      solver: =plainNewton
  staggered:
    uses: solve/fe2
    with:
      mesh: =membrane
      cell: =cell3
      phases: =rubbers
      kinematics: finite
      loading: { steps: 2, boundary: =shearing, watch: [tip] }
      tolerance: 1e-11
      solver: =plainNewton
      scheme: staggered
  finerCell:
    uses: solve/fe2
    with:
      mesh: =membrane
      cell: =cell6
      phases: =rubbers
      kinematics: finite
      loading: { steps: 2, boundary: =shearing, watch: [tip] }
      tolerance: 1e-11
      solver: =plainNewton
      fields: all
  # Warns "coarse: the elements are too stiff in bending": this mesh is coarse on purpose.
  coarse:
    uses: solve/fe2
    with:
      mesh: =coarseMembrane
      cell: =cell6
      phases: =rubbers
      kinematics: finite
      loading: { steps: 2, boundary: =shearing, watch: [tip] }
      tolerance: 1e-11
      solver: =plainNewton
  corner: # the von Mises stress in the cell at the upper left corner, as in figure 7
    uses: solve/recover
    with: { macro: =finerCell, cell: =cell30, phases: =rubbers, at: [0, 440] }
  cellStiffness:
    uses: compare/values
    with:
      candidate:
        - =stiffness.stiffness[1][1] / 190.756
        - =stiffness.stiffness[1][2] / 75.592
        - =stiffness.stiffness[6][6] / 53.764
      reference: [1, 1, 1]
      within: 1e-4
  iterationsPerStep: # table 1
    uses: compare/values
    with:
      candidate:
        - =twoSteps.iterations / 2
        - =twelveSteps.iterations / 12
        - =manySteps.iterations / 22
      reference: [6, 4, 4]
      within: =1 / 6
  firstResiduals: # table 2
    uses: compare/values
    with:
      candidate:
        - =manySteps.convergence.residual[2] / 38.4
        - =manySteps.convergence.residual[3] / 1.92e-2
      reference: [1, 1]
      within: 0.15
  tip:
    uses: compare/values
    with:
      candidate:
        - =twoSteps.displacements.tip
        - =finerCell.displacements.tip
        - =coarse.displacements.tip
      reference: [[-254.178, 182.125, 0], [-255.450, 182.563, 0], [-182.434, 163.060, 0]]
      within: 5e-6
  schemesAgree:
    uses: compare/values
    with:
      candidate: =staggered.displacements.tip
      reference: =twoSteps.displacements.tip
      within: 1e-9
summaries:
  effectiveModulus: # in the lists, entry 1 is k = 4
    uses: compare/values
    with:
      candidate: =(dirac2Error.modulus)[3]
      reference: =40 * sqrt(3) * pi / 9
      within: 1e-6
  middle:
    uses: compare/values
    with:
      candidate:
        - =(quadratic2Error.middle[1])[3] / 7763.400
        - =(quadratic2Error.middle[2])[3] / -0.400601
      reference: [1, 1]
      within: 1e-4
  secondOrder:
    uses: compare/values
    with:
      candidate:
        - =log2((dirac1Error.position)[1] / (dirac1Error.position)[6]) / 5
        - =log2((constant1Error.position)[1] / (constant1Error.position)[6]) / 5
        - =log2((linear1Error.position)[1] / (linear1Error.position)[6]) / 5
        - =log2((constant2Error.position)[4] / (constant2Error.position)[6]) / 2
      reference: [2, 2, 2, 2]
      within: 0.075
  firstOrder:
    uses: compare/values
    with:
      candidate:
        - =log2((dirac1Error.fluctuation)[1] / (dirac1Error.fluctuation)[6]) / 5
        - =log2((constant1Error.fluctuation)[1] / (constant1Error.fluctuation)[6]) / 5
        - =log2((linear1Error.fluctuation)[1] / (linear1Error.fluctuation)[6]) / 5
        - =log2((constant2Error.fluctuation)[4] / (constant2Error.fluctuation)[6]) / 2
      reference: [1, 1, 1, 1]
      within: 0.15
  fourthOrder:
    uses: compare/values
    with:
      candidate:
        - =log2((dirac2Error.position)[1] / (dirac2Error.position)[4]) / 3
        - =log2((quadratic2Error.position)[1] / (quadratic2Error.position)[4]) / 3
      reference: [4, 4]
      within: 0.15
  thirdOrder:
    uses: compare/values
    with:
      candidate:
        - =log2((dirac2Error.fluctuation)[1] / (dirac2Error.fluctuation)[4]) / 3
        - =log2((quadratic2Error.fluctuation)[1] / (quadratic2Error.fluctuation)[4]) / 3
      reference: [3, 3]
      within: 0.05
  coarsestErrors:
    uses: compare/values
    with:
      candidate:
        - =(dirac1Error.position)[1] / 1.133e-3
        - =(dirac1Error.fluctuation)[1] / 3.42e-2
        - =(quadratic2Error.position)[1] / 1.02e-7
        - =(quadratic2Error.fluctuation)[1] / 2.21e-4
      reference: [1, 1, 1, 1]
      within: 0.05
