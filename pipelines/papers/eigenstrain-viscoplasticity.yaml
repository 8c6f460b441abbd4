# Fish and Shek (1998): the thick cylinder of section 4.2, and a bracket under pressure in place of
# the nozzle flap of section 4.1, whose shape and load the paper does not give.
name: eigenstrain-viscoplasticity
params:
  creeping: # in units of the drag stress
    matrix:
      law: j2
      E: 500
      nu: 0.499
      yield: 1
      viscosity: { flow: power, rate: 0.002, exponent: 5 }
    fibre: { law: elastic, E: 5000, nu: 0.21 }
  widening: # the bore moves at 0.002 for 20 s
    time: 20
    steps: 40
    boundary:
      - { at: inner, gradient: [[0.04, 0], [0, 0.04]] }
      - { at: xmin, fix: [x] }
      - { at: ymin, fix: [y] }
  phases:
    matrix:
      law: j2
      E: 68.9 GPa
      nu: 0.33
      yield: 24
      hardening: 14 GPa
      viscosity: { flow: power, rate: 1, exponent: 10 }
    fibre: { law: elastic, E: 379.2 GPa, nu: 0.21 }
  zAlongX: { axis1: [0, 1, 0], axis2: [0, 0, 1] }
  pressure: 1 # 15% of the bricks flow by more than 1e-5, as 15% of the paper's flap is plastic
  pressing:
    steps: 5
    boundary:
      - { at: ymax, fix: [x, y, z] }
      - { at: ymin, pressure: =pressure }
    watch: [xmax]
sweep:
  grid: { fraction: [0, 0.1, 0.27, 0.5] }
stages:
  # The cylinder, with fibres along its axis. The hoop force is the pressure, as the bore's radius is 1.
  ring:
    uses: structure/thick-cylinder
    with: { innerRadius: 1, outerRadius: 2, divisions: [6, 12], quarter: true, element: quad8 }
  aligned:
    uses: precompute/fibre-influence
    with: { phases: =creeping, fraction: =fraction }
  cylinder:
    uses: solve/macro
    with:
      mesh: =ring
      material: {
        law: eigenstrain,
        influence: =aligned,
        phases: =creeping,
        orientation: { axis1: [0, 0, 1] },
      }
      integration: reduced
      loading: =widening

  # The bracket, with fibres along x: two points against one eigenstrain in each element of the cell.
  # Warns "too stiff in bending": both have the same few, fully integrated bricks, so they compare.
  # Warns "the cell's elements lock": they are constant-strain triangles, for one eigenstrain each.
  cell:
    uses: cell/fibre-mesh
    with: { fraction: 0.27, element: tri3, elementSize: 0.17 }
  bracket:
    uses: structure/l-bracket
    with: { size: [30, 30], width: 10, divisions: 2, depth: 10 }
  influence:
    uses: precompute/influence
    with: { cell: =cell, phases: =phases }
  twoPoint:
    uses: solve/macro
    with:
      mesh: =bracket
      material: { law: eigenstrain, influence: =influence, phases: =phases, orientation: =zAlongX }
      loading: =pressing
      integration: full
      fields: all
  nPoint:
    uses: solve/macro
    with:
      mesh: =bracket
      material: { law: full-field, cell: =cell, phases: =phases, orientation: =zAlongX }
      loading: =pressing
      integration: full
      fields: all
  recovered:
    uses: solve/recover
    with: { macro: =twoPoint, cell: =cell, phases: =phases }
  resolved:
    uses: solve/recover
    with: { macro: =nPoint, cell: =cell, phases: =phases, at: =recovered.position }
  microStress: # equation 65; the paper has about 5% in its flap
    uses: compare/map
    with: { candidate: =recovered, reference: =resolved, within: 0.1 }
  deflection:
    uses: compare/curves
    with: { candidate: =twoPoint, reference: =nPoint, x: time, y: xmax.uy }
summaries:
  steadyPressure: # without fibres, (2/√3) (2v / (√3 a))^b (1 − 2^(−2b)) / (2b) with v = a and b = 0.2
    uses: compare/values
    with:
      candidate: "=-max(cylinder.reactions.ymin[2])" # the least pressure of the sweep
      reference: =(2 / sqrt(3))^1.2 * (1 - 2^(-0.4)) / 0.4
      within: 0.01
