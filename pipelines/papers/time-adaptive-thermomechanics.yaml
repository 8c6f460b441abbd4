# Grafenhorst, Rang and Hartmann (2017): the order of six integrators (section 4.1) on a bar of
# four elements, and adaptive steps (section 4.2) on a cantilever of twenty.
name: time-adaptive-thermomechanics
params:
  elastic: # table 4, and equations 56 to 58 in mm, t, s and K
    bulk: { formula: 166660 - 91 * (T - 298.15) }
    shear: { formula: 76900 - 42 * (T - 298.15) }
    expansion: 1.2e-5
    density: 7836 kg/m^3
    heatCapacity:
      formula: >-
        -30e6 * log((exp(-(34.2 * exp(0.0026 * T) + 421.15) / 30)
        + exp(-(956.5 * exp(-0.012 * (T - 900)) + 0.45 * T) / 30)) / 2)
    conductivity: { formula: 40.1 + 0.05 * T - 1e-4 * T^2 + 4.9e-8 * T^3 }
  steel:
    bulk: =elastic.bulk
    shear: =elastic.shear
    expansion: =elastic.expansion
    density: =elastic.density
    heatCapacity: =elastic.heatCapacity
    conductivity: =elastic.conductivity
    yield: { formula: 350 * exp(-0.0042 * (T - 298.15)) + 100 }
    viscosity: { flow: perzyna, rate: =sqrt(2 / 3) / 6e4, exponent: 1, drag: 1 }
    backStress: { modulus: =1.5 * 4230, saturation: =sqrt(1.5) / 3e-3 }
  cycle: # 0.2 mm at 10 Hz, which a quintic starts smoothly
    - { at: xmin, fix: x }
    - { at: ymin, fix: y }
    - { at: zmin, fix: z }
    - at: xmax
      displace: { x: 0.2 }
      amplitude:
        formula: "sin(20 * pi * t) * (t < 0.0125 ? (80 * t)^3 * (10 - 1200 * t + 38400 * t^2) : 1)"
  counts: [40, 80, 160]
sweep:
  zip: # figures 6 and 7; yielding holds cash to second order
    integrator: [backward-euler, trapezoidal-euler, trapezoidal, generalized-alpha, ellsiepen, cash]
    expected: [1, 1, 2, 2, 2, 2]
stages:
  bar: # one half stays elastic, as the grip of a specimen does
    uses: structure/box
    with: { size: [40, 5, 2], divisions: [4, 1, 1], sets: { grip: { x: [20, 40] } } }
  reference:
    uses: solve/thermomechanics
    with:
      mesh: =bar
      material: =steel
      materials: { grip: =elastic }
      temperature: 25 degC
      integrator: cash
      loading: { time: 0.1, steps: 1280, boundary: =cycle }
      fields: all
  # Warns "runs[1]: the steps are too few": the coarsest run is there to measure the order.
  runs:
    uses: solve/thermomechanics
    each: { count: =counts }
    with:
      mesh: =bar
      material: =steel
      materials: { grip: =elastic }
      temperature: 25 degC
      integrator: =integrator
      loading: { time: 0.1, steps: =count, boundary: =cycle }
      fields: all
  errors:
    uses: compare/trajectories
    each: { i: [1, 2, 3] }
    with: { candidate: "=runs[i]", reference: =reference }
  order:
    uses: summary/convergence
    with: { values: =errors.displacement, resolution: =counts, exact: 0 }
  ordered:
    uses: compare/values
    with: { candidate: =order.order, reference: =expected, within: =0.3 / expected }

  # Warns "the elements lock": the beam is coarse and fully integrated, but the same for both integrators.
  beam:
    uses: structure/box
    with: { size: [400, 50], divisions: [10, 2] }
  shaken: # a load like equation 61 for ten cycles
    uses: solve/thermomechanics
    each: { method: [ellsiepen, trapezoidal] }
    with:
      mesh: =beam
      material: =steel
      temperature: 25 degC
      integrator: =method
      integration: full
      adaptive: { firstStep: 0.01, displacement: {}, temperature: {} } # the tolerances of table 6
      loading:
        path: [{ time: 1 }, { time: =10 / 233 }]
        boundary:
          - { at: xmin, fix: [x, y] }
          - at: xmax
            traction: { y: -1 }
            amplitude: { formula: "t <= 1 ? 25 * t : 4 * sin(2 * pi * 233 * t)" }
  fewerSteps: # table 7 has 4107 against 12601; this asks for less than half
    uses: compare/values
    with: { candidate: "=shaken[1].steps / shaken[2].steps", reference: 0.25, within: 1 }
