/** How far and which way the loads of a structure move in each increment. */
import { dot, norm } from "../numerics/dense.ts";
import type { Equilibrium } from "./equilibrium.ts";

/** Follows the accepted increments of a solve. */
export class Strokes {
  /** The largest prescribed motion, or the motion on which the change of the forces works. */
  readonly stroke: number[] = [];
  /** The cosine between the motion of the loaded dofs and their last one; 1 in a hold. */
  readonly alignment: number[] = [];
  private readonly u: Float64Array;
  private levels: number[];
  private lastMotion?: Float64Array;

  constructor(private readonly equilibrium: Equilibrium) {
    this.u = equilibrium.u.slice();
    this.levels = [...equilibrium.levels];
  }

  /** Adds the increment that has just been accepted. */
  add(): void {
    const { u, levels, system: { loads } } = this.equilibrium;
    const forces = new Float64Array(u.length);
    loads.forces(forces, levels.map((level, k) => level - this.levels[k]), u);
    const motion = u.map((now, dof) => (loads.fixed[dof] || forces[dof] ? now - this.u[dof] : 0));
    let [prescribed, force] = [0, 0];
    motion.forEach((moved, dof) => {
      if (loads.fixed[dof]) prescribed = Math.max(prescribed, Math.abs(moved));
      force += Math.abs(forces[dof]);
    });
    const stroke = Math.max(prescribed, force && Math.abs(dot(forces, motion)) / force);
    const last = this.lastMotion;
    this.stroke.push(stroke);
    this.alignment.push(stroke && last ? dot(motion, last) / (norm(motion) * norm(last)) : 1);
    if (stroke > 0) this.lastMotion = motion;
    this.u.set(u);
    this.levels = [...levels];
  }
}
