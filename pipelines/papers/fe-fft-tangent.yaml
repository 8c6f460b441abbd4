# Kochmann et al. (2018): Cook's membrane of a polycrystal, at three sizes of the perturbation.
# The paper gives neither slip systems nor the mesh, so its Table 2 is matched in behaviour.
name: fe-fft-tangent
params:
  phases:
    grain: # Table 1
      law: crystal
      lattice: bcc
      elasticity: { C11: 236 GPa, C12: 134 GPa, C44: 119 GPa }
      strength: 1
      flow: { rule: overstress, rate: 1, exponent: 20, drag: 150 }
      hardening: { rule: tanh, modulus: 500, saturation: 420 }
  loading:
    steps: 10
    boundary:
      - { at: xmin, fix: [x, y] }
      - { at: xmax, force: { y: 2600 } }
stages:
  cell:
    uses: cell/voronoi
    with: { grid: [15, 15], count: 10, seed: 1 }
  membrane:
    uses: structure/cook
    with: { divisions: [2, 2], element: quad4 }
  # Warns "goes into hourglass control": there are only four points, which suffice to compare tangents.
  solves:
    uses: solve/macro
    each:
      choice:
        - { tangent: exact, size: 1e-7 }
        - { tangent: exact, size: 0.1 }
        - { tangent: exact, size: 1e7 }
        - { tangent: differences, size: 1e-7 }
    with:
      mesh: =membrane
      kinematics: finite
      integration: reduced
      loading: =loading
      material:
        law: fe-fft
        cell: =cell
        phases: =phases
        plane: strain
        tolerance: 1e-9
        tangent: =choice.tangent
        perturbation: =choice.size
  sameIterations: # Table 2: the count does not depend on the perturbation.
    uses: compare/values
    with:
      candidate: ["=solves[2].iterations", "=solves[3].iterations"]
      reference: ["=solves[1].iterations", "=solves[1].iterations"]
      within: 0.02
  fewIterations: # Table 2 has 4.7 in each step; six are allowed here, in far larger steps.
    uses: compare/values
    with: { candidate: "=max(solves[1].iterations / 10, 6)", reference: 6, within: 1e-9 }
  sameAsDifferences: # Table 2: method 1 agrees while the perturbation is small.
    uses: compare/curves
    with: { candidate: "=solves[1]", reference: "=solves[4]", within: 1e-5 }
