/** Gathers the results of a coupled solve as it goes. */
import type { Topology } from "../../geometry/topology.ts";
import { dot } from "../../numerics/dense.ts";
import { formatBytes, InputError } from "../../schema/errors.ts";
import type { Table } from "../../schema/fields.ts";
import { elementFields, type Frame, nodalField } from "../fields.ts";
import { History } from "../history.ts";
import { weaknessesOf } from "../integration.ts";
import { YIELDED } from "../solid.ts";
import { StressReport } from "../stress_report.ts";
import { AXES, placeName } from "../supports.ts";
import type { CoupledSolution } from "./settings.ts";
import type { CoupledSystem, Snapshot } from "./system.ts";

const MAX_TRAJECTORY_BYTES = 1e9;

/** Adds a row to a table. */
export function appendRow(table: Table, row: Record<string, number>): void {
  for (const [name, value] of Object.entries(row)) (table[name] ??= []).push(value);
}

/** Reads the system, which must have been evaluated last at the snapshot that it is given. */
export class CoupledResults {
  private readonly history: History;
  readonly stresses: StressReport;
  private readonly convergence: Table = {};
  private readonly frames: Frame[] = [];
  private readonly kept: Snapshot[] = [];

  constructor(private readonly system: CoupledSystem, topology: Topology) {
    const { settings: { mesh, fields }, loads } = system;
    const rest = system.rest();
    const bytes = 8 * (3 * rest.x.length + 2 * rest.q.length) * loads.timeline.times.length;
    if (fields === "all" && bytes > MAX_TRAJECTORY_BYTES) {
      throw new InputError(
        `is all, which would take ${formatBytes(bytes)}, above the limit of ` +
          `${formatBytes(MAX_TRAJECTORY_BYTES)}; ask for fewer steps, or for final`,
        ["fields"],
      );
    }
    this.history = new History(loads.balance, mesh.dimension, false);
    this.addThermalRow(rest);
    const { elements: { domain, record, means }, physics } = system;
    const integration = physics.meanGradient ? "fbar" : "full";
    const measures = (): Record<string, Float64Array> =>
      Object.fromEntries(physics.measures.map((name, m) => [name, means[m]]));
    this.stresses = new StressReport(
      {
        mesh,
        topology,
        domain,
        samples: record.samples!,
        finite: physics.finite,
        loads: loads.balance.system.loads,
        rounding: () => system.rounding,
        measures,
        yielded: () =>
          mesh.regions.map((_, region) =>
            measures().plasticStrain?.some((p, e) =>
              p > YIELDED && domain.elements.regionOf[e] === region
            )
          ),
        weaknesses: weaknessesOf(mesh, { integration, constraint: physics.constraint ?? "flow" }, {
          input: "integration",
          choices: physics.finite ? [] : ["bbar"],
        }),
      },
      system.settings.loading.watch,
      this.history.table,
    );
  }

  private temperatures({ x }: Snapshot): Float64Array {
    const { settings: { mesh, temperature, thermal }, elements: { components } } = this.system;
    return new Float64Array(x.length / components).map((_, node) =>
      temperature + (thermal === "isothermal" ? 0 : x[components * node + mesh.dimension])
    );
  }

  private addThermalRow(state: Snapshot): void {
    const { settings, physics, loads, elements: { means, volumes, kineticEnergies } } = this.system;
    const T = this.temperatures(state);
    const row: Record<string, number> = {};
    for (const { name, shares } of loads.balance.system.loads.places) {
      let rise = 0;
      for (const [node, share] of shares) rise += share * (T[node] - settings.temperature);
      row[`${name}.temperature`] = settings.temperature + rise;
    }
    settings.heat.forEach(({ at }, i) => {
      const column = `${placeName(at)}.heatFlow`;
      row[column] = (row[column] ?? 0) + loads.heatFlows[i];
    });
    const heated = settings.thermal !== "isothermal" && state.time > 0;
    const volume = volumes.reduce((a, b) => a + b);
    row.meanTemperature = settings.temperature +
      (heated ? dot(means[physics.measures.length], volumes) / volume : 0);
    row.peakTemperature = T.reduce((a, b) => Math.max(a, b));
    if (this.system.hasInertia) row.kineticEnergy = kineticEnergies.reduce((a, b) => a + b);
    for (const name of physics.totals) {
      row[name] = dot(means[physics.measures.indexOf(name)], volumes);
    }
    appendRow(this.history.table, row);
  }

  /** Adds a row to the history. */
  addRow(state: Snapshot): void {
    this.history.addRow();
    this.addThermalRow(state);
    this.stresses.addRow(state.time);
  }

  /** The fields of the elements and nodes. */
  frame({ time, x }: Snapshot): Frame {
    const { settings: { mesh, temperature }, physics, elements } = this.system;
    const fields = elementFields(elements.record, physics.finite);
    [...physics.measures, ...physics.scalars.map(({ name }) => name)].forEach((name, m) => {
      const offset = name === "temperature" ? temperature : 0;
      fields.measures[name] = elements.means[m].map((mean) => offset + mean);
    });
    const displacement = nodalField(mesh, x, elements.components)
      .map((u, at) => (at % 3 < mesh.dimension ? u : 0));
    return { time, displacement, ...fields, nodal: this.stresses.nodal.fields() };
  }

  /** Keeps what belongs to the end of a requested step, counted from 1. */
  finish(step: number, state: Snapshot): void {
    this.system.log.forEach((relative, iteration) =>
      appendRow(this.convergence, { step, time: state.time, iteration, relative })
    );
    if (this.system.settings.fields !== "all") return;
    this.frames.push(this.frame(state));
    this.kept.push(state);
  }

  private trajectory(): CoupledSolution["trajectory"] {
    const { kept, system: { fieldOf } } = this;
    const joined = (part: (state: Snapshot) => Float64Array): Float64Array => {
      const { length } = part(kept[0]);
      const all = new Float64Array(length * kept.length);
      kept.forEach((state, i) => all.set(part(state), i * length));
      return all;
    };
    return {
      time: Float64Array.from(kept, ({ time }) => time),
      displacement: joined(({ x }) => x.filter((_, dof) => fieldOf[dof] === 0)),
      velocity: joined(({ v }) => v.filter((_, dof) => fieldOf[dof] === 0)),
      temperature: joined((state) => this.temperatures(state)),
      internal: joined(({ q }) => q),
    };
  }

  solution(end: Snapshot): Omit<CoupledSolution, "steps" | "rejected"> {
    const { history, convergence, system: { settings: { mesh, fields }, loads, iterations } } =
      this;
    const last = (column: string): number => history.table[column]?.at(-1) ?? 0;
    const displacements = loads.balance.system.loads.places
      .map(({ name }) => [name, AXES.map((axis) => last(`${name}.u${axis}`))]);
    return {
      reactions: history.reactions,
      displacements: Object.fromEntries(displacements),
      ...this.stresses.outputs(),
      history: history.table,
      curve: history.curve(),
      unknowns: loads.map.dofOf.length,
      iterations,
      convergence,
      meanTemperature: last("meanTemperature"),
      peakTemperature: last("peakTemperature"),
      ...fields === "final" && { fields: { mesh, frames: [this.frame(end)] } },
      ...fields === "all" &&
        { fields: { mesh, frames: this.frames }, trajectory: this.trajectory() },
    };
  }
}
