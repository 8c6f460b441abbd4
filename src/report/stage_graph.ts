/** The graph of stages, coloured by what ran, and a table that says why. */
import type { StudyStage } from "../pipeline/study.ts";
import { allAsked, type Status, timeOf } from "../runner/attempt.ts";
import { firstFew } from "../runner/explain.ts";
import type { Results } from "../runner/results/publish.ts";
import { formatSeconds } from "../runner/results/wording.ts";
import type { TaskResult } from "../runner/scheduler.ts";
import { clipped } from "./canvas.ts";
import { type Markup, markup } from "./markup.ts";

const BOX = { width: 150, height: 58, gapX: 44, gapY: 16 };
const MAX_DRAWN = 80;
/** In order of what a reader must notice first. */
const FILLS: Record<Status, string> = {
  failed: "#f9d3cf",
  skipped: "#f3f3f3",
  due: "#fdf0c8",
  waiting: "#fdf0c8",
  ran: "#cfe3f7",
  cached: "#dff1e4",
};

function tally(tasks: { status: Status }[]): string {
  if (tasks.length === 1) return tasks[0].status;
  return [...Map.groupBy(tasks, ({ status }) => status)].map(([status, { length }]) =>
    `${length} ${status}`
  ).join(", ");
}

function graph(stages: Map<StudyStage, TaskResult[]>): Markup {
  const places = new Map<string, { column: number; x: number; y: number }>();
  const heights: number[] = [];
  for (const { name, needs } of stages.keys()) {
    const column = Math.max(-1, ...needs.map((need) => places.get(need)!.column)) + 1;
    const row = heights[column] = (heights[column] ?? -1) + 1;
    places.set(name, {
      column,
      x: 2 + column * (BOX.width + BOX.gapX),
      y: 2 + row * (BOX.height + BOX.gapY),
    });
  }
  const edges = [...stages.keys()].flatMap(({ name, needs }) =>
    needs.map((need) => {
      const [from, to] = [places.get(need)!, places.get(name)!];
      const [x, y, end] = [from.x + BOX.width, from.y + BOX.height / 2, to.y + BOX.height / 2];
      // An edge that skips a column runs in the gap below the boxes there.
      const lane = Math.max(y, end) + (BOX.height + BOX.gapY) / 2;
      const bend = (x0: number, y0: number, y1: number): string =>
        `C${x0 + BOX.gapX / 2} ${y0} ${x0 + BOX.gapX / 2} ${y1} ${x0 + BOX.gapX} ${y1}`;
      const path = to.column === from.column + 1
        ? bend(x, y, end)
        : `${bend(x, y, lane)}H${to.x - BOX.gapX}${bend(to.x - BOX.gapX, lane, end)}`;
      return markup`<path d="M${x} ${y}${path}m-7 -4l7 4l-7 4"/>`;
    })
  );
  const boxes = [...stages].map(([{ name, uses }, tasks]) => {
    const { x, y } = places.get(name)!;
    const fill = Object.entries(FILLS).find(([status]) =>
      tasks.some((task) => task.status === status)
    )![1];
    return markup`<g transform="translate(${x} ${y})"><rect width="${BOX.width}" height="${BOX.height}" rx="6" fill="${fill}" stroke="#8a94a1"/><text x="9" y="18" font-weight="600" font-size="13">${
      clipped(name, 17)
    }</text><text x="9" y="34" fill="#4b5563">${clipped(uses, 22)}</text><text x="9" y="50">${
      clipped(tally(tasks), 22)
    }</text></g>`;
  });
  const width = heights.length * (BOX.width + BOX.gapX) - BOX.gapX + 4;
  const height = (Math.max(...heights) + 1) * (BOX.height + BOX.gapY);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="stages" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="system-ui, sans-serif" font-size="11" fill="#1c2430"><g fill="none" stroke="#8a94a1" stroke-width="1.3">${edges}</g>${boxes}</svg>`;
}

/** The drawing, unless there are too many stages for one, and the table. */
export function stageGraph({ study, byNode }: Results): { drawing?: Markup; table: Markup } {
  const stages = new Map(
    [...Map.groupBy(study.nodes, ({ stage }) => stage)].map((
      [stage, nodes],
    ) => [stage, [...new Set(nodes.map((node) => byNode.get(node)!))]]),
  );
  const rows = [...stages].map(([{ name, uses }, tasks]) => {
    const reasons = tasks.map(({ why, entry }) =>
      why ?? (entry ? `unchanged since run ${entry.run}` : "its inputs are invalid")
    );
    const seconds = tasks.reduce((sum, task) => sum + timeOf(task), 0);
    const asked = allAsked(tasks);
    const status = tally(tasks) + (asked.length > 0 ? `; asked for: ${tally(asked)}` : "");
    return markup`<tr><th scope="row">${name}</th><td>${uses}</td><td>${status}</td><td>${
      firstFew(reasons)
    }</td><td>${seconds > 0 && formatSeconds(seconds)}</td><td><code>${
      tasks.length === 1 && tasks[0].key?.slice(0, 12)
    }</code></td></tr>\n`;
  });
  const heads = ["Stage", "Uses", "Status", "Why", "Time to compute", "Key"].map((head) =>
    markup`<th scope="col">${head}</th>`
  );
  return {
    drawing: stages.size <= MAX_DRAWN ? graph(stages) : undefined,
    table:
      markup`<div class="scroll"><table class="words"><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>`,
  };
}
