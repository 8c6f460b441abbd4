# Yan and Oskay (2017): nested yield surfaces under creep, cycles and a biaxial path, and their
# calibration. The paper prints no material constants, so these are made up and are no real alloy.
name: multi-yield-viscoplasticity
params:
  metal: &metal
    law: multi-yield
    E: 100 GPa
    nu: 0.3
    yield: [400, 1000] # seven surfaces
    moduli: [60 GPa, 40 GPa, 25 GPa, 15 GPa, 8 GPa, 4 GPa]
    viscosity: { rate: 0.01, exponent: 1 }
  biaxial: # section 6.1
    - { to: { s11: 550, s22: -435 }, time: 36, steps: 1800 }
    - { to: { s11: 440, s22: -492.5 }, time: 36, steps: 1800 }
    - { to: { s11: 530, s22: -550 }, time: 36, steps: 1800 }
  cycle:
    - { to: { e11: 0.006 }, time: 6, steps: 300 }
    - { to: { e11: -0.006 }, time: 12, steps: 600 }
    - { to: { e11: 0.006 }, time: 12, steps: 600 }
  experiments: # tension at two rates, and relaxation for 40 s and then 100 h
    - [{ to: { e11: 0.035 }, time: 35, steps: 35 }]
    - [{ to: { e11: 0.035 }, time: 3500, steps: 35 }]
    - [{ to: { e11: 0.035 }, time: 35, steps: 20 }, { time: 40, steps: 20 }, { time: 100 h }]
  hot: { <<: *metal, prony: [[0.2, 5 h]], viscosity: { rate: 0.05, exponent: 2 } }
stages:
  creep: # figure 3
    uses: solve/yield-surfaces
    with:
      material: =metal
      path: [{ to: { s11: 650 }, time: 1e-6, steps: 1 }, { time: 50, steps: 250 }]
      at: [0.2, 1, 50]
  creepStrain: # each band of stress over 1.5 C
    uses: compare/values
    with:
      candidate: "=creep.history.ep11[252]"
      reference: =100 / 90e3 + 100 / 60e3 + 50 / 37.5e3
      within: 0.005

  cycles:
    uses: solve/point
    each: { rate: [0.01, 5] }
    with:
      material: { <<: *metal, viscosity: { rate: =rate, exponent: 1 } }
      path: =cycle
  peaks: # computed independently of Cellwise
    uses: compare/values
    with:
      candidate: "=[cycles[1].history.s11[301], cycles[1].history.s11[901], cycles[1].stress[1]]"
      reference: [505.4, -505.7, 505.7]
      within: 0.003
  limit: # Mróz: σ/E + (σ − 400)/(1.5 C) = 0.006
    uses: compare/values
    with: { candidate: "=cycles[2].stress[1]", reference: =(540 + 400) / 1.9, within: 0.002 }

  mroz: # figure 5
    uses: solve/yield-surfaces
    with: { material: =metal, path: =biaxial, at: [36, 72, 108] }
  prager:
    uses: solve/yield-surfaces
    with: { material: { <<: *metal, translation: prager }, path: =biaxial, at: [36, 72, 108] }
  nested:
    uses: compare/values
    with: {
      candidate: "=[mroz.overlap < 0.05, prager.overlap > 0.3] + 0",
      reference: [1, 1],
      within: 0,
    }
  biaxialStrain: # computed independently of Cellwise
    uses: compare/values
    with:
      candidate: "=[mroz.history.ep11[5401], mroz.history.ep22[5401]]"
      reference: [0.02063, -0.02029]
      within: 0.02

  # Cycles in compression only with a hold of 119 s, on one mixed element, at a point as a check.
  bar: { uses: structure/box, with: { size: [1, 1], divisions: [1, 1], element: quad9 } }
  element:
    uses: solve/macro
    with:
      mesh: =bar
      material: =hot
      integration: mixed
      loading:
        cycles: 3
        path:
          - { to: 1, time: 6, steps: 10 }
          - { time: 119, steps: 10 }
          - { to: 0, time: 6, steps: 10 }
        boundary:
          - { at: xmin, fix: [x] }
          - { at: ymin, fix: [y] }
          - { at: xmax, displace: { x: -0.008 } }
  point:
    uses: solve/point
    with:
      material: =hot
      path:
        - cycles: 3
          path: [
            { to: { e11: -0.008, e33: 0 }, time: 6, steps: 10 },
            { time: 119, steps: 10 },
            { to: { e11: 0 }, time: 6, steps: 10 },
          ]
  patch:
    uses: compare/values
    with: { candidate: "=element.history['xmax.fx']", reference: =point.history.s11, within: 1e-6 }

  # Sections 4.2 and 6.2: the moduli and viscous parameters, from tension and relaxation.
  curves:
    uses: solve/point
    each: { path: =experiments }
    with: { material: =hot, path: =path }
  fit:
    uses: calibrate/fit
    with:
      material:
        <<: *metal
        moduli: [20 GPa, 20 GPa, 20 GPa, 20 GPa, 10 GPa, 2 GPa]
        viscosity: { rate: 0.03, exponent: 1.3 }
        prony: [{ weight: 0.1, time: 1 h }]
      parameters:
        moduli[1]: [1 GPa, 200 GPa]
        moduli[2]: [1 GPa, 200 GPa]
        moduli[3]: [1 GPa, 200 GPa]
        moduli[4]: [1 GPa, 200 GPa]
        moduli[5]: [1 GPa, 200 GPa]
        moduli[6]: [1 GPa, 200 GPa]
        viscosity.rate: [1e-4, 1]
        viscosity.exponent: [1, 4]
        prony[1].weight: [0, 0.5]
        prony[1].time: [1 min, 100 h]
      tests: [{ data: "=curves[1]" }, { data: "=curves[2]" }, { data: "=curves[3]" }]
  fitted:
    uses: compare/values
    with: { candidate: =1 + max(abs(fit.residuals.misfit)), reference: 1, within: 0.01 }
