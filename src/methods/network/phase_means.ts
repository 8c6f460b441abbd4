/** The mean stress, strain and eigenstrain of each solid phase of a network. */
import { initialTangent, type Material } from "../../materials/material.ts";
import { PhaseMean, phaseMeasures } from "../../materials/phase_means.ts";
import { apply, inverse } from "../../numerics/dense.ts";
import type { Points } from "./data.ts";
import type { NetworkMaterial } from "./model.ts";

/** The model, with those means at the end of its state and among its measures. */
export function withPhaseMeans(model: NetworkMaterial, points: Points): Material {
  const { phases, phaseOf, weights } = points;
  const { members } = model.balance;
  const solids = [...new Set(phaseOf)];
  const fraction = (phase: number): number =>
    weights.reduce((sum, weight, q) => sum + (phaseOf[q] === phase ? weight : 0), 0);
  const parts = members.map(({ material }, q) => ({
    at: model.stateSize + PhaseMean.size * solids.indexOf(phaseOf[q]),
    share: weights[q] / fraction(phaseOf[q]),
    compliance: inverse(initialTangent(material)),
  }));
  const initialState = new Float64Array(model.stateSize + PhaseMean.size * solids.length);
  initialState.set(model.initialState);
  const elasticStrain = new Float64Array(6);
  return {
    kinematics: "small",
    stateSize: initialState.length,
    symmetric: model.symmetric,
    initialState,
    measures: {
      ...model.measures,
      ...phaseMeasures(solids.map((p) => phases[p]), model.stateSize),
    },
    update(point, response) {
      model.update(point, response);
      const { state } = response;
      state.fill(0, model.stateSize);
      for (let q = 0; q < members.length; q++) {
        const { point: { strain }, response: { stress } } = members[q];
        const { at, share, compliance } = parts[q];
        apply(elasticStrain, compliance, stress);
        for (let i = 0; i < 6; i++) {
          state[at + PhaseMean.stress + i] += share * stress[i];
          state[at + PhaseMean.strain + i] += share * strain[i];
          state[at + PhaseMean.eigenstrain + i] += share * (strain[i] - elasticStrain[i]);
        }
      }
    },
  };
}
