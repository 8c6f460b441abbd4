# Nguyen and Noels (2014), 5.3: an aluminium honeycomb is crushed past its peak load. The plate has
# 10 by 8 repeated units; the paper's has 38 by 34, and so feels its free edges less.
name: second-order-dg
params:
  # K = 67.55 GPa and G = 25.9 GPa
  aluminium: { law: j2, E: 68.895 GPa, nu: 0.33002, yield: 276, hardening: 6890 }
  units: [10, 8]
  crushing:
    steps: 15
    boundary:
      - { at: ymax, displace: { y: "=-0.15 * 3 * units[2]" } }
      - { at: ymin, fix: y }
      - { at: anchor, fix: x }
stages:
  # One regular unit. The moduli come from an independent periodic finite-element solve.
  regular:
    uses: cell/honeycomb-mesh
    with: { wall: 0.1, divisions: 24, layers: 4 }
  atRest:
    uses: precompute/second-order
    with: { cell: =regular, phases: { solid: =aluminium } }
  porosity: # 5.1 prints 89%
    uses: compare/values
    with: { candidate: =regular.porosity, reference: 0.8879, within: 0.002 }
  moduli:
    uses: compare/values
    with:
      candidate:
        - =atRest.L[1][1] / 2387
        - =atRest.L[4][4] / 2387
        - =atRest.L[1][4] / 2295
        - =atRest.L[2][2] / 45.9
      reference: [1, 1, 1, 1]
      within: 0.015

  # 5.2.2: a random cell under confined compression.
  random:
    uses: cell/honeycomb-mesh
    with: { wall: 0.1, units: [2, 2], perturbation: 0.05, periodic: false }
  elasticWalls:
    uses: precompute/second-order
    with: &confined
      cell: =random
      phases: { solid: { law: elastic, E: 68.895 GPa, nu: 0.33002 } }
      interpolation: { lagrange: 9 }
      gradient: [[0, 0], [0, -0.02]]
      steps: 20
  plasticWalls:
    uses: precompute/second-order
    with: { <<: *confined, phases: { solid: =aluminium } }
  signs: # the elastic tangent drops but stays positive; the plastic one turns negative
    uses: compare/values
    with:
      candidate:
        - =sign(min(elasticWalls.history.L22))
        - =sign(elasticWalls.L[4][4] - elasticWalls.history.L22[1])
        - =sign(min(plasticWalls.history.L22))
        - =sign(min(elasticWalls.history.J112))
        - =sign(min(elasticWalls.history.J212))
      reference: [1, -1, -1, 1, 1]
      within: 0

  # 5.3: the plate.
  cells:
    uses: cell/honeycomb-mesh
    with: { wall: 0.1, layers: 1, perturbation: 0.01, periodic: false, count: 10 }
  specimen:
    uses: cell/honeycomb-mesh
    with: { wall: 0.1, layers: 1, perturbation: 0.01, units: =units, closed: true }
  plate:
    uses: structure/box
    with:
      size: =specimen.size
      divisions: [1, 2]
      element: quad9
      sets: { anchor: { x: 0, y: 0 } }
  secondOrder:
    uses: solve/second-order
    with:
      mesh: =plate
      library: =cells.library
      phases: { solid: =aluminium }
      interpolation: { lagrange: [4, 7] }
      loading: =crushing
      tolerance: 1e-5
  # Warns "dns: the equilibrium in step": the DNS is unstable past its peak.
  # Warns "dns: the elements lock": walls of one layer do so in their plastic hinges. The library's
  # cells have the same walls.
  dns:
    uses: solve/macro
    with:
      mesh: =specimen
      material: =aluminium
      loading: =crushing
      kinematics: finite
      tolerance: 1e-4
  curves:
    uses: compare/curves
    with: { candidate: =secondOrder, reference: =dns }
  firstStep:
    uses: compare/values
    with:
      candidate: =curves.curves.candidate[2]
      reference: =curves.curves.reference[2]
      within: 0.1
  peak:
    uses: compare/values
    with:
      candidate: =min(curves.curves.candidate)
      reference: =min(curves.curves.reference)
      within: 0.15
