/**
 * The public API: what a user's own stages, laws and scripts may import from "cellwise".
 * @module
 */
export { z } from "./schema/zod.ts";
export { formula, formulaFunction } from "./expression/formula.ts";
export { createMaterial } from "./materials/create.ts";
export { defineLaw, type Law } from "./materials/law.ts";
export {
  createPoint,
  createResponse,
  type Material,
  type Point,
  type Response,
} from "./materials/material.ts";
export { material } from "./materials/spec.ts";
export { SolverFailure } from "./numerics/failure.ts";
export { newton } from "./numerics/newton.ts";
export {
  type RunDocument,
  type RunOptions,
  runPipeline,
  type StageResult,
} from "./run_pipeline.ts";
export { InputError } from "./schema/errors.ts";
export { file, quantity, rows, table } from "./schema/fields.ts";
export type { Figure } from "./schema/figure.ts";
export { defineStage, Rejection, type Stage, type StageContext } from "./schema/stage.ts";
