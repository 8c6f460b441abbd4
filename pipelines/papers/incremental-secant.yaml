# El Ghezal et al. (2019), section 5. The paper prints curves only, so the model is held to closed
# forms, to resolved cells and to a separate implementation of it.
name: incremental-secant
params:
  aluminium: # equation 87: a power law up to 0.17, then a slope of 200 up to 1.7
    law: j2
    E: 75 GPa
    nu: 0.3
    hardening:
      power: { coefficient: 416, exponent: 0.3895, until: 0.17 }
      table: [[0, 75], [0.17, 75], [1.7, 381]]
  ferrite:
    law: j2
    E: 220 GPa
    nu: 0.3
    hardening:
      power: { coefficient: 1130, exponent: 0.31, until: 0.11 }
      table: [[0, 300], [0.11, 300], [1.1, 903.9]]
  ceramic: { law: elastic, E: 400 GPa, nu: 0.2 }
  pore: { law: void }
  tension: # to a logarithmic strain of 0.3, in 1000 nearly equal steps of it
    - { to: { F11: =exp(0.075) }, steps: 250 }
    - { to: { F11: =exp(0.15) }, steps: 250 }
    - { to: { F11: =exp(0.225) }, steps: 250 }
    - { to: { F11: =exp(0.3) }, steps: 250 }
stages:
  # Section 5.1: the matrix alone, whose stress is 308.29 in closed form, and with ceramic spheres.
  reinforced:
    uses: solve/point
    each: { fraction: [0, 0.1, 0.2] }
    with:
      material: {
        law: incremental-secant,
        matrix: =aluminium,
        inclusions: [{ material: =ceramic, fraction: =fraction }],
        phaseMeans: true,
      }
      path: =tension
  matrixAlone:
    uses: compare/values
    with: { candidate: "=reinforced[1].stress[1]", reference: 308.29, within: 0.0005 }
  reinforcedValues:
    uses: compare/values
    with: {
      candidate: ["=reinforced[2].stress[1] / 348.5", "=reinforced[3].stress[1] / 384"],
      reference: [1, 1],
      within: 0.02,
    }

  # One sphere or void in a periodic cell.
  # Warns "cell: "inclusion" fills": the grid is coarse, so the model takes the cell's own fraction.
  cell:
    uses: cell/spheres
    with: { fraction: 0.1, grid: [12, 12, 12] }
  resolved:
    uses: solve/cell
    each: { inclusion: [=ceramic, =pore] }
    with:
      cell: =cell
      phases: { matrix: =aluminium, inclusion: =inclusion }
      element: hex8-reduced
      tolerance: 1e-4
      path: [{ to: { F11: 1.02 }, steps: 4 }, { to: { F11: 1.12 }, steps: 8 }]
  model:
    uses: solve/point
    each: { inclusion: [=ceramic, =pore] }
    with:
      material: {
        law: incremental-secant,
        matrix: =aluminium,
        inclusions: [{ material: =inclusion, fraction: =cell.fractions.inclusion }],
      }
      path: [{ to: { F11: 1.12 }, steps: 480 }]
  error:
    uses: compare/curves
    each: { i: [1, 2] }
    with: { candidate: "=model[i]", reference: "=resolved[i]", within: 0.1 }

  # Section 5.2: 25% of voids in uniaxial, biaxial and simple shear cycles.
  cycles:
    uses: solve/point
    each:
      path:
        - [{ to: { F11: 1.35 }, steps: 100 }, { to: { F11: 0.8 }, steps: 150 }]
        - [{ to: { F11: 1.1, F22: 1.1 }, steps: 100 }, { to: { F11: 0.95, F22: 0.95 }, steps: 150 }]
        - [{ to: { F12: 1, F11: 1, F22: 1, F33: 1 }, steps: 150 }, { to: { F12: 0 }, steps: 150 }]
    with:
      material: {
        law: incremental-secant,
        matrix: =aluminium,
        inclusions: [{ material: =pore, fraction: 0.25, name: pore }],
      }
      path: =path

  porousCell:
    uses: cell/spheres
    with: { fraction: 0.25, grid: [12, 12, 12] }
  biaxialResolved:
    uses: solve/cell
    with:
      cell: =porousCell
      phases: { matrix: =aluminium, inclusion: =pore }
      element: hex8-reduced
      tolerance: 1e-4
      path: [{ to: { F11: 1.1, F22: 1.1 }, steps: 20 }]
  biaxial:
    uses: solve/point
    with:
      material: {
        law: incremental-secant,
        matrix: =aluminium,
        inclusions: [{ material: =pore, fraction: =porousCell.fractions.inclusion }],
      }
      path: [{ to: { F11: 1.1, F22: 1.1 }, steps: 100 }]
  stiffer: # the paper finds the model too stiff here; this allows 0 to 50% more stress
    uses: compare/values
    with: {
      candidate: "=biaxial.stress[1] / biaxialResolved.stress[1]",
      reference: 1.25,
      within: 0.2,
    }
  porosityError: # the solid keeps its volume, to within its elastic strain
    uses: compare/values
    with:
      candidate: '=biaxial.history["inclusion.fraction"][101]'
      reference: "=1 - porousCell.fractions.matrix / (1.21 * biaxialResolved.F[3][3])"
      within: 0.1

  # Section 5.3: dual-phase steel, along and across the martensite.
  # Warns "the steps are too few": the stress has not settled at 1000 steps, but the value that it is
  # held to was found with as many.
  steel:
    uses: solve/point
    each: { path: [=tension, [{ to: { F22: 1.35 }, steps: 1000 }]] }
    with:
      material:
        law: incremental-secant
        matrix: =ferrite
        inclusions: [
          { material: { law: elastic, E: 250 GPa, nu: 0.3 }, fraction: 0.075, aspect: 3 },
        ]
      path: =path
  steelValue:
    uses: compare/values
    with: { candidate: "=steel[1].stress[1]", reference: 1204, within: 0.02 }
