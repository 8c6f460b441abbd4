/** The smooth cell of regions that conditions on x, y and z describe. */
import { onGrid } from "../../expression/on_grid.ts";
import type { Expression } from "../../expression/parse.ts";
import type { Box } from "../cells/level_set.ts";
import { type Body, fillNegative, mixBodies } from "./bodies.ts";
import type { Mixture } from "./mix.ts";

const call = (name: string, ...args: Expression[]): Expression => ({ type: "call", name, args });
const literal = (value: number): Expression => ({ type: "literal", value });

/** A formula that is negative where the condition holds, and passes through 0 where it can. */
function levelOf(condition: Expression): Expression {
  const stepwise = call("if", condition, literal(-1), literal(1));
  if (condition.type !== "call") return stepwise;
  const [a, b, c] = condition.args;
  switch (condition.name) {
    case "<":
    case "<=":
      return call("-", a, b);
    case ">":
    case ">=":
      return call("-", b, a);
    case "not":
      return call("negate", levelOf(a));
    case "and":
      return call("max", levelOf(a), levelOf(b));
    case "or":
      return call("min", levelOf(a), levelOf(b));
    case "xor":
      return call("*", levelOf(a), levelOf(b));
    case "if":
      return call("if", a, levelOf(b), levelOf(c));
    default:
      return stepwise;
  }
}

function sampled(formula: Expression, grid: Box["grid"]): Float32Array {
  const [nx, ny, nz] = grid;
  const rowAt = onGrid(formula, grid);
  const values = new Float32Array(nx * ny * nz);
  for (let row = 0; row < ny * nz; row++) {
    values.set(rowAt(row % ny, Math.floor(row / ny)), nx * row);
  }
  return values;
}

function fillOf(condition: Expression, grid: Box["grid"]): Float32Array {
  const holds = sampled(condition, grid);
  const level = sampled(levelOf(condition), grid);
  // Where the level has no value, or lies flat at 0, the condition itself decides.
  for (let s = 0; s < level.length; s++) if (!level[s]) level[s] = holds[s] ? -1e-30 : 1e-30;
  return fillNegative(level, grid);
}

/** Where regions meet with no background near, they share the sample, or it would be a crack. */
function closeSeams(fills: Float32Array[], grid: Box["grid"]): void {
  const count = fills[0].length;
  const taken = new Float32Array(count);
  for (const fill of fills) for (let s = 0; s < count; s++) taken[s] += fill[s];
  const steps = [1, grid[0], grid[0] * grid[1]].filter((_, axis) => grid[axis] > 1);
  for (let s = 0; s < count; s++) {
    if (!(taken[s] > 0.5 && taken[s] < 1) || fills.some((fill) => fill[s] === taken[s])) continue;
    if (steps.some((step) => taken[s - step] < 0.5 || taken[s + step] < 0.5)) continue;
    for (const fill of fills) fill[s] *= (1 + 1e-6) / taken[s];
  }
}

/** Region 0 is the background, and the others follow the conditions. */
export function mixConditions(box: Box, conditions: Expression[]): Mixture {
  const bodiesOn = (grid: Box["grid"]): Body[] => {
    const fills = conditions.map((condition) => fillOf(condition, grid));
    if (fills.length > 1) closeSeams(fills, grid);
    return fills.map((fill, k) => ({ fill, regionAt: () => k + 1 }));
  };
  return mixBodies(box, bodiesOn, { regions: conditions.length + 1, periodic: false });
}
