/** FE² as one Newton problem on both scales, after Hesch et al. (2024). */
import { spread } from "../../fem/constraints.ts";
import { type Domain, ElementGeometry, firstPoints } from "../../fem/element_geometry.ts";
import { nodalField } from "../../fem/fields.ts";
import { unlockedIntegration, weaknessesOf } from "../../fem/integration.ts";
import { cellLockingWarning } from "../../fem/locking.ts";
import { createRecord } from "../../fem/point_record.ts";
import { type RecoveredSolution, sectionOf, type SolveSettings } from "../../fem/settings.ts";
import { domainOf, type Integration } from "../../fem/solid.ts";
import { solveAndRecover, type SolveContext } from "../../fem/structure.ts";
import type { Mesh } from "../../geometry/mesh.ts";
import { Topology, withoutStrayNodes } from "../../geometry/topology.ts";
import { canLock } from "../../materials/locking.ts";
import { load } from "../../numerics/dense.ts";
import { sharedFloats } from "../../numerics/team.ts";
import { formatBytes, InputError } from "../../schema/errors.ts";
import type { Condensation } from "./condensation.ts";
import { type Storage, TwoScaleElements, type TwoScales } from "./elements.ts";

/** The most memory that the cells' states may take. */
const MAX_BYTES = 16e9;

/** Elements of the structure times those of the cell, below which threads do not pay. */
const WORTH_THREADS = 2000;

/** The results, with those of the cells. */
export interface TwoScaleSolution extends RecoveredSolution {
  cellUnknowns: number;
  cellFactorizations: number;
  fluctuations?: Float64Array;
}

/** How the cell's elements and the structure's are integrated, if the user says. */
type Integrations = Partial<Record<"integration" | "macroIntegration", Integration>>;

/** The states of all groups. */
class Cells {
  readonly storage: Storage;
  /** In all accepted increments. */
  factorizations = 0;
  private readonly firstPoint: Uint32Array;

  constructor(
    private readonly model: TwoScaleElements,
    private readonly domain: Domain,
    points: boolean,
  ) {
    const { count, blockOf } = domain.elements;
    const first = this.firstPoint = firstPoints(domain);
    const start = sharedFloats(count + 1);
    for (let e = 0; e < count; e++) {
      const { state, shares } = model.groups[blockOf[e]];
      start[e + 1] = start[e] + (first[e + 1] - first[e]) / shares.length * state.length;
    }
    if (16 * start[count] > MAX_BYTES) {
      throw new InputError(
        `the cells would need ${formatBytes(16 * start[count])} of memory, above the limit of ` +
          `${formatBytes(MAX_BYTES)}; use a coarser cell or structure`,
      );
    }
    const [committed, trial] = [sharedFloats(start[count]), sharedFloats(start[count])];
    this.storage = { start, committed, trial, record: createRecord(domain, { points }) };
    this.eachGroup((group, at) => committed.set(group.state, at));
  }

  private eachGroup(visit: (group: Condensation, at: number, element: number) => void): void {
    const { storage: { start }, domain: { elements: { count, blockOf } } } = this;
    for (let e = 0; e < count; e++) {
      const group = this.model.groups[blockOf[e]];
      for (let at = start[e]; at < start[e + 1]; at += group.state.length) visit(group, at, e);
    }
  }

  /** Visits every integration point in order, with its group's committed state loaded. */
  private eachPoint(
    visit: (group: Condensation, k: number, point: number, e: number) => void,
  ): void {
    let point = 0;
    this.eachGroup((group, at, element) => {
      load(group.state, this.storage.committed, at);
      group.shares.forEach((_, k) => visit(group, k, point++, element));
    });
  }

  /** Accepts the last evaluation. */
  commit(): void {
    const { committed, trial } = this.storage;
    committed.set(trial);
    this.eachGroup((_, at) => this.factorizations += committed[at]);
  }

  /** Each element's mean of its cells' measures. */
  measures(): Record<string, Float64Array> {
    const { cell } = this.model;
    const geometry = new ElementGeometry(this.domain);
    return Object.fromEntries(
      cell.measureNames().map((name) => {
        const field = new Float64Array(this.domain.elements.count);
        this.eachPoint((group, k, point, e) => {
          const weight = geometry.select(e).data[geometry.at(point - this.firstPoint[e])];
          field[e] += weight / geometry.volume() * cell.measure(name, group.historyAt(k));
        });
        return [name, field];
      }),
    );
  }

  /** At each integration point, the fluctuation of each of the cell's nodes. */
  fluctuations(): Float64Array {
    const { mesh, plan, assembly: { map } } = this.model.cell;
    const all = new Float64Array(this.firstPoint.at(-1)! * mesh.coordinates.length);
    this.eachPoint((group, k, point) => {
      const dofs = spread(plan.values, map, group.fluctuationAt(k));
      all.set(nodalField(mesh, dofs, plan.components), point * mesh.coordinates.length);
    });
    return all;
  }
}

/** Solves a structure whose material is a resolved cell. */
export async function solveTwoScales(
  { mesh: structure, ...given }: Omit<TwoScales, "domain" | "integration" | "meanDilatation"> & {
    mesh: Mesh;
  },
  settings: SolveSettings & Integrations & { fluctuations: boolean },
  context: SolveContext,
): Promise<TwoScaleSolution> {
  const mesh = withoutStrayNodes(structure);
  const topology = new Topology(mesh);
  const constraint = await canLock(
    given.materials.specs.map(({ spec }) => spec),
    settings.kinematics,
  );
  const integration = settings.integration ?? unlockedIntegration(given.cell, constraint);
  const isFree = given.basis === "dirac";
  const macro = settings.macroIntegration ??
    unlockedIntegration(mesh, isFree && !settings.integration && constraint);
  const domain = domainOf(mesh, topology.elements, {
    section: sectionOf(settings),
    reduced: macro === "reduced",
  });
  const scales = { ...given, domain, integration, meanDilatation: macro.endsWith("bar") };
  const choices = ["bbar", "reduced"];
  const model = await TwoScaleElements.create(scales);
  const cells = new Cells(model, domain, settings.fields === "all");
  const { storage } = cells;
  const threaded = domain.elements.count * model.cell.solids.length > WORTH_THREADS;
  const solution = await solveAndRecover(
    {
      mesh,
      topology,
      domain,
      model: model.storeIn(storage),
      laws: { specs: given.materials.specs.map(({ spec }) => spec), inCells: true },
      crew: threaded
        ? { module: new URL("./elements.ts", import.meta.url), recipe: { scales, storage } }
        : undefined,
      globals: 0,
      symmetric: model.cell.symmetric,
      linear: false,
      record: storage.record,
      weaknesses: weaknessesOf(mesh, { integration: macro, constraint }, {
        input: "macroIntegration",
        choices: isFree ? choices : [],
      }),
      commit: () => cells.commit(),
      measures: () => cells.measures(),
    },
    settings,
    context,
  );
  const inCell = weaknessesOf(given.cell, { integration, constraint }, {
    input: "integration",
    choices,
  });
  const doubt = cellLockingWarning(given.cell, inCell, () => cells.measures());
  if (doubt) context.warn(doubt);
  return {
    ...solution,
    cellUnknowns: model.cell.residual.length,
    cellFactorizations: cells.factorizations,
    ...settings.fluctuations && { fluctuations: cells.fluctuations() },
  };
}
