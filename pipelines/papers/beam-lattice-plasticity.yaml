# Tabatabaei, Le and Atluri (2017): the nickel microlattice of section 4.2 and the frames of section 3.
name: beam-lattice-plasticity
params:
  nickel: { law: j2, E: 200 GPa, nu: 0.3, yield: 450 }
  steel: { law: elastic, E: 200 GPa, nu: 0.3 }
  a: =1.2 * sqrt(3) # the lattice constant that gives the printed density
  area: =pi * (0.227^2 - 0.175^2) / 4
  inertia: =pi * (0.227^4 - 0.175^4) / 64
  xyz: [x, y, z]
stages:
  cell:
    uses: cell/lattice
    with: { topology: octahedral, size: =a, section: { bore: 175 um, wall: 26 um } }
  tension:
    uses: solve/lattice-film
    with: &film
      cell: =cell
      cells: [2, 2, 2]
      material: =nickel
      kinematics: finite
      test: tension
      strain: 0.015
      steps: 30
  compression:
    uses: solve/lattice-film
    with: { <<: *film, test: compression }
  # Warns "shear: an equilibrium is unstable": the film has no imperfection, so it stays on its
  # first path where it could buckle.
  shear:
    uses: solve/lattice-film
    with: { <<: *film, test: shear }
  taller:
    uses: solve/lattice-film
    with: { <<: *film, cells: [1, 1, 4] }
  modulus: # the closed form for struts of length 1.8 whose ends do not turn, at either size
    uses: compare/values
    with:
      candidate: [=tension.modulus, =taller.modulus]
      reference:
        - =4 / (3 * a) * 200e3 * (area / 1.8 + 24 * inertia / 1.8^3)
        - =4 / (3 * a) * 200e3 * (area / 1.8 + 24 * inertia / 1.8^3)
      within: 0.001
  firstHinge: # section 4.2
    uses: compare/values
    with:
      candidate: [=tension.firstHinge, =compression.firstHinge]
      reference: [6.6667, 6.8519]
      within: 0.05
  yield: # section 4.2
    uses: compare/values
    with: { candidate: =tension.yieldStress, reference: 7.2222, within: 0.15 }
  paraview:
    uses: export/vtk
    with: { result: =compression }

  # Section 3.3: legs 100 long and 2 square, so M0 = 900.
  bentShape:
    uses: cell/lattice
    with:
      nodes: [[0, 0, 0], [50, 0, 0], [100, 0, 0], [100, 100, 0]]
      struts: [[1, 2], [2, 3], [3, 4]]
      periodic: false
      section: { width: 2, height: 2 }
  bentFrame:
    uses: structure/lattice
    with: { cell: =bentShape, sets: { ends: site == 0 or site == 3, load: site == 1 } }
  bent:
    uses: solve/lattice
    with:
      lattice: =bentFrame
      material: =nickel
      hinges: bending-torsion
      divisions: 2
      solver: { method: homotopy }
      clamp: [ends]
      loading:
        steps: 50
        boundary: [{ at: ends, fix: =xyz }, { at: load, displace: { z: 200 } }]
  collapse: # limit analysis: F l / M0 = 16 / √10
    uses: compare/values
    with: {
      candidate: "=bent.reactions.load[3] * 100 / 900",
      reference: =16 / sqrt(10),
      within: 0.01,
    }

  # Section 3.2: a toggle that rises by 0.32 in, as printed. Its other sizes are only drawn there.
  toggleShape:
    uses: cell/lattice
    with:
      nodes: [[-12.936 in, 0], [0, 0.32 in], [12.936 in, 0]]
      struts: [[1, 2], [2, 3]]
      periodic: false
      section: { width: 0.243 in, height: 0.753 in }
  toggleFrame:
    uses: structure/lattice
    with: { cell: =toggleShape }
  toggle:
    uses: solve/lattice
    with: &toggle
      lattice: =toggleFrame
      material: { law: elastic, E: 10.3 Msi, nu: 0.3 }
      kinematics: finite
      divisions: 2
      clamp: [ymin]
      loading:
        steps: 30
        boundary: [{ at: ymin, fix: [x, y] }, { at: ymax, displace: { y: -0.6 in } }]
  fineToggle:
    uses: solve/lattice
    with: { <<: *toggle, divisions: 16 }
  toggleError:
    uses: compare/curves
    with: { candidate: =toggle, reference: =fineToggle, within: 0.02 }

  # Section 3.1: a strut between two rigid knees. Each knee's arm, half as long and pinned at its
  # far end, resists with 6 EI/l, so the strut buckles at (2u)² EI/l², where tan u = -u/3.
  kneeShape:
    uses: cell/lattice
    with:
      nodes: [[50, 0], [0, 0], [0, 100], [50, 100]]
      struts: [[1, 2], [2, 3], [3, 4]]
      periodic: false
      section: { width: 0.5, height: 12 }
  kneeFrame:
    uses: structure/lattice
    with: { cell: =kneeShape }
  knee:
    uses: solve/lattice-buckling
    with:
      lattice: =kneeFrame
      material: =steel
      divisions: 24
      loading:
        boundary:
          - { at: xmax, fix: [x, y] }
          - { at: [xmin, ymin], force: { y: 1 } }
          - { at: [xmin, ymax], force: { y: -1 } }
  kneeLoad:
    uses: compare/values
    with: {
      candidate: =knee.factor,
      reference: =(2 * 2.45564)^2 * 200e3 * 0.125 / 100^2,
      within: 0.005,
    }
