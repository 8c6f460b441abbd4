# Nowak, Nowak, Pęcherski, Potoczek and Śliwa (2017): alumina foam from a scan to its modulus and
# strength. The paper's scans are not published, so a foam with the radii of its table 1 stands in
# for one; docs/methods/ct-foam.md has the stage that reads a stack. The solid's strength is made up.
name: ct-foam
params:
  phases:
    solid: { law: elastic, E: 370 GPa, nu: 0.22 }
    pore: { law: void }
  edges: [1, 1, 1, 1.25, 1.25, 1.25, 1.5, 1.5, 1.5]
  porosities: [0.6, 0.74, 0.86]
stages:
  scan:
    uses: cell/foam
    with:
      porosity: 0.9
      radius: { mean: 0.256, deviation: 0.08 }
      size: [3, 3, 3]
      grid: [128, 128, 128]
  pores:
    uses: summary/pores
    with: { cell: =scan }
  radius:
    uses: compare/values
    with: { candidate: =pores.cells.mean, reference: =scan.radius, within: 0.1 }

  # Section 5: matching foams of three sizes, with 32 voxels a millimetre.
  twins:
    uses: cell/foam
    each: { edge: =edges, seed: [1, 2, 3, 4, 5, 6, 7, 8, 9] }
    with:
      porosity: =pores.porosity
      radius: =pores.cells
      size: [=edge, =edge, =edge]
      grid: [=round(32 edge), =round(32 edge), =round(32 edge)]
      seed: =seed
  # Warns "of the solid is loose": the sides of the smallest specimens cut off pieces of wall.
  tests:
    uses: solve/compression
    each: { i: [1, 2, 3, 4, 5, 6, 7, 8, 9] }
    with: { cell: "=twins[i]", phases: =phases, failure: { stress: 300 MPa } }
  sizes:
    uses: summary/statistics
    with: { values: =tests.relativeModulus, by: =edges }

  twin: # of the paper's representative size, and free of the softening at cut sides
    uses: cell/foam
    with: { porosity: =pores.porosity, radius: =pores.cells, size: [2, 2, 2], grid: [64, 64, 64] }
  bulk:
    uses: solve/compression
    with: {
      cell: =twin,
      phases: =phases,
      ends: periodic,
      tolerance: 1e-3,
      failure: { stress: 300 MPa },
    }
  plausible: # the scans of figure 13 have 0.003 to 0.019
    uses: compare/values
    with: { candidate: =bulk.relativeModulus, reference: 0.011, within: =0.008 / 0.011 }

  # Section 6: the periodic fcc foam.
  fcc:
    uses: cell/foam
    with: { arrangement: fcc, porosity: 0.9, grid: [64, 64, 64] }
  periodic:
    uses: solve/compression
    with: {
      cell: =fcc,
      phases: =phases,
      ends: periodic,
      tolerance: 1e-3,
      failure: { stress: 300 MPa },
    }
  modulus: # computed independently of Cellwise
    uses: compare/values
    with: { candidate: =periodic.relativeModulus, reference: 0.005, within: 0.1 }
  denser:
    uses: cell/foam
    each: { porosity: =porosities }
    with: { arrangement: fcc, porosity: =porosity, grid: [32, 32, 32] }
  againstPorosity: # figure 15; each has gibsonAshby beside relativeModulus
    uses: solve/compression
    each: { i: [1, 2, 3] }
    with: { cell: "=denser[i]", phases: =phases, ends: periodic }
