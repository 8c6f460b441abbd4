/** Gathers the results of a structure's solve as it goes. */
import { withoutCauses } from "../materials/extrapolation.ts";
import type { Equilibrium } from "./equilibrium.ts";
import { elementFields, type Frame, nodalField } from "./fields.ts";
import { History } from "./history.ts";
import { PointHistories } from "./point_histories.ts";
import type { Solution, SolveSettings, Stresses } from "./settings.ts";
import { isUnstable } from "./stability.ts";
import { StressReport } from "./stress_report.ts";
import type { SolveContext, Structure } from "./structure.ts";
import { AXES } from "./supports.ts";
import type { Observer } from "./time_stepping.ts";

/** The observer that keeps the history, the residuals and the fields. */
export class Results implements Observer {
  private readonly history: History;
  private readonly stresses?: StressReport;
  private readonly frames: Frame[] = [];
  private readonly convergence: Solution["convergence"] = {};
  private readonly points: PointHistories;
  private iterations = 0;
  private warned = false;

  constructor(
    private readonly equilibrium: Equilibrium,
    private readonly problem: { structure: Structure; settings: SolveSettings },
    private readonly context: SolveContext,
  ) {
    const { structure, settings } = problem;
    this.history = new History(equilibrium, structure.mesh.dimension, !!settings.loading.arcLength);
    this.points = new PointHistories(equilibrium, problem, context.warn);
    const { samples } = structure.record;
    const finite = settings.kinematics === "finite";
    this.stresses = samples && new StressReport(
      {
        ...structure,
        samples,
        finite,
        loads: equilibrium.system.loads,
        rounding: () => equilibrium.rounding(),
        dofs: { forces: equilibrium.system.assembly.plan.forces, u: equilibrium.u },
      },
      settings.loading.watch,
      this.history.table,
    );
  }

  accepted(step: number): void {
    const { log, conditions: { time } } = this.equilibrium;
    const { structure: { symmetric }, settings } = this.problem;
    this.iterations += log.length - 1;
    log.forEach(({ absolute: residual, relative, inner: innerResidual }, iteration) => {
      const row = { step, time, iteration, residual, innerResidual, relative };
      for (const [name, value] of Object.entries(row)) (this.convergence[name] ??= []).push(value);
    });
    this.points.add();
    if (this.warned || settings.loading.arcLength || !symmetric) return;
    if (!isUnstable(this.equilibrium, settings.kinematics === "finite")) return;
    this.warned = true;
    this.context.warn(
      `the equilibrium in step ${step} is unstable, so the structure may have buckled before; ` +
        "add an imperfection or use arcLength",
    );
  }

  finished(fraction: number, note: string): void {
    this.history.addRow();
    this.stresses?.addRow(this.equilibrium.conditions.time);
    if (this.problem.settings.fields === "all") this.frames.push(this.frame());
    this.context.progress(fraction, note);
  }

  private frame(): Frame {
    const { structure: { mesh, record, measures }, settings } = this.problem;
    const fields = elementFields(record, settings.kinematics === "finite");
    return {
      time: this.equilibrium.conditions.time,
      displacement: nodalField(mesh, this.equilibrium.u, mesh.dimension),
      ...fields,
      measures: { ...fields.measures, ...withoutCauses(measures()) },
      ...this.stresses && { nodal: this.stresses.nodal.fields() },
    };
  }

  solution(): Solution & Partial<Stresses> {
    const { history, convergence, iterations, equilibrium } = this;
    const { structure: { mesh }, settings: { fields } } = this.problem;
    const frames = fields === "final" ? [this.frame()] : this.frames;
    const displacements = equilibrium.system.loads.places.map((
      { name },
    ) => [name, AXES.map((axis) => history.table[`${name}.u${axis}`]?.at(-1) ?? 0)]);
    if (convergence.innerResidual.every((inner) => inner === 0)) delete convergence.innerResidual;
    const doubt = this.stresses?.doubt();
    if (doubt) this.context.warn(doubt);
    return {
      reactions: history.reactions,
      displacements: Object.fromEntries(displacements),
      ...this.stresses?.outputs(),
      history: history.table,
      curve: history.curve(),
      unknowns: equilibrium.residual.length,
      iterations,
      convergence,
      ...fields !== "none" && { fields: { mesh, frames } },
      ...this.points.outputs(),
    };
  }
}
