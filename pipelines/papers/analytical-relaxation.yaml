# Jia et al. (2025), section 3, with the material of Table 1. The paper's load histories are only
# drawn, so these are our own. Fibres are along z, as in the paper's figures.
name: analytical-relaxation
params:
  relaxing: 3000
  influence: approximate
  matrix: { law: viscoelastic, E: 4500, nu: 0.35, prony: [{ modulus: =relaxing, time: 10 }] }
  alongZ: { axis1: [0, 0, 1] }
  fibre: { law: elastic, E1: 13800, E2: 9500, nu12: 0.28, nu23: 0.4, G12: 5200 }
  phases:
    matrix: =matrix
    fibre: {
      law: elastic,
      E1: 13800,
      E2: 9500,
      nu12: 0.28,
      nu23: 0.4,
      G12: 5200,
      orientation: =alongZ,
    }
  creep: [{ to: 1, time: 10, steps: 2 }, { time: 90, steps: 6 }]
  bending:
    path: =creep
    boundary: [
      { at: xmin, fix: x },
      { at: [xmin, ymin], fix: y },
      { at: xmax, moment: { z: =50 / 7 } },
    ]
  torsion:
    path: =creep
    boundary: [{ at: xmin, fix: [x, y, z] }, { at: xmax, moment: { x: 500 } }]
    watch: [[xmax, ymax]]
stages:
  # Section 2.5: the relaxation times and tensor.
  relaxation:
    uses: precompute/relaxation
    with: {
      matrix: =matrix,
      inclusions: [{ material: =fibre, fraction: =fraction, aspect: cylinder }],
      influence: =influence,
    }

  # Section 3.1: six strains on the hexagonal cell, each loaded, held and unloaded.
  cell:
    uses: cell/fibres
    with: { fraction: =fraction, arrangement: hexagonal, size: [1.732, 1, 0.5], grid: [42, 24] }
  resolved:
    uses: solve/cell
    each: &loads
      load:
        - [{ e11: 0.01 }, { e11: 0 }]
        - [{ e22: 0.01 }, { e22: 0 }]
        - [{ e33: 0.01 }, { e33: 0 }]
        - [{ g23: 0.01 }, { g23: 0 }]
        - [{ g13: 0.01 }, { g13: 0 }]
        - [{ g12: 0.01 }, { g12: 0 }]
    with:
      cell: =cell
      phases: =phases
      tolerance: 1e-5
      path: &path
        - { to: "=load[1]", time: 10, steps: 4 }
        - { time: 50, steps: 8 }
        - { to: "=load[2]", time: 10, steps: 4 }
  model:
    uses: solve/point
    each: *loads
    with:
      material:
        law: analytical-relaxation
        matrix: =matrix
        inclusions: [
          {
            material: =fibre,
            fraction: =cell.fractions.fibre,
            aspect: cylinder,
            orientation: =alongZ,
          },
        ]
        influence: =influence
        phaseMeans: true
      path: *path
  cellError:
    uses: compare/curves
    each: { test: [[1, s11], [2, s22], [3, s33], [4, s23], [5, s13], [6, s12]] }
    with: {
      candidate: "=model[test[1]]",
      reference: "=resolved[test[1]]",
      x: time,
      y: "=test[2]",
      within: 0.07,
    }

  # Section 3.2: creep in pure bending, on a slice of the whole beam of 230 fibres. The paper finds under 3%.
  beamCell:
    uses: cell/fibres
    with: { fraction: =fraction, arrangement: hexagonal, size: [1.732, 1, 0.5], grid: [20, 12] }
  beam:
    uses: structure/box
    with: { size: [39.836, 5], divisions: [12, 2], element: quad8 }
  bent:
    uses: solve/macro
    with:
      mesh: =beam
      material:
        law: analytical-relaxation
        matrix: =matrix
        inclusions: [
          {
            material: =fibre,
            fraction: =beamCell.fractions.fibre,
            aspect: cylinder,
            orientation: =alongZ,
          },
        ]
        influence: =influence
      loading: =bending
      plane: generalised
  bentDns:
    uses: solve/dns
    with: { mesh: =beam, cell: =beamCell, phases: =phases, loading: =bending, plane: generalised }
  bendingError:
    uses: compare/curves
    with: { candidate: =bent, reference: =bentDns, x: time, y: xmax.uy, within: 0.03 }

  # Section 3.3: creep in torsion, on a bar of 3 × 2 cells.
  # Warns "barCell: "fibre" fills": the grid is coarse, so the model takes the cell's own fraction.
  barCell:
    uses: cell/fibres
    with: { fraction: =fraction, arrangement: hexagonal, size: [1.732, 1, 2], grid: [10, 6] }
  bar:
    uses: structure/box
    with: { size: [5.196, 2, 2], divisions: [6, 3, 3], element: hex20 }
  # Warns "twisted: the peak stress": it is rough on this mesh, but only the twist is compared.
  twisted:
    uses: solve/macro
    with:
      mesh: =bar
      material:
        law: analytical-relaxation
        matrix: =matrix
        inclusions: [
          {
            material: =fibre,
            fraction: =barCell.fractions.fibre,
            aspect: cylinder,
            orientation: =alongZ,
          },
        ]
        influence: =influence
      loading: =torsion
  twistedDns:
    uses: solve/dns
    with: {
      mesh: =bar,
      cell: =barCell,
      phases: =phases,
      loading: =torsion,
      cellSize: [1.732, 1, 0.25],
    }
  torsionError:
    uses: compare/curves
    with: { candidate: =twisted, reference: =twistedDns, within: 0.07 }

  # Section 3.4: the clamped coupons of Table 2, of Table 3's glass and epoxy, at 0.0001, 0.01 and 1 per s.
  coupon:
    uses: structure/box
    with: { size: [100, 17.8], divisions: [10, 2], element: quad8 }
  pulled:
    uses: solve/macro
    each: { angle: [0, 15, 30, 90, 15, 30, 15, 30], time: [100, 100, 100, 100, 1, 1, 0.01, 0.01] }
    with:
      mesh: =coupon
      material:
        law: analytical-relaxation
        matrix: { law: viscoelastic, E: 1900, nu: 0.35, prony: [{ modulus: 304, time: 0.8 }] }
        inclusions: [
          {
            material: { law: elastic, E: 71000, nu: 0.2 },
            fraction: 0.65,
            aspect: cylinder,
            orientation: =angle,
          },
        ]
      plane: stress
      loading:
        steps: 5
        time: =time
        boundary: [{ at: xmin, fix: [x, y] }, { at: xmax, fix: y, displace: { x: 1 } }]
  slowCoupon: # along the fibres, the long-term modulus is close to the rule of mixtures
    uses: compare/values
    with: {
      candidate: "=pulled[1].reactions.xmax[1] / 0.178",
      reference: =0.65 * 71000 + 0.35 * 1900,
      within: 0.01,
    }
sweep:
  grid: { fraction: [0.3, 0.6] }
