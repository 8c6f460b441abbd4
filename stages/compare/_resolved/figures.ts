/** What the report shows of compare/resolved. */
import type { Table } from "../../../src/schema/fields.ts";
import type { Curves, Figure } from "../../../src/schema/figure.ts";

const rounded = (value: number): string => `${Number(value.toPrecision(3))}`;
const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

function against(title: string, y: Curves["y"], { time, model, resolved }: Table): Curves {
  return {
    kind: "curves",
    title,
    x: { label: "time", dimension: "time" },
    y,
    series: [
      { name: "model", x: time, y: model },
      { name: "resolved cell", x: time, y: resolved, style: "reference" },
    ],
  };
}

/** The replayed points and their errors, the hot spot's and the worst one's stress, and the force. */
export function resolvedFigures(
  { points, curves, force }: { points: Table; curves: Table; force?: Table },
): Figure[] {
  const axes = ["x", "y", "z"].filter((axis) => axis in points);
  const worst = points.error.indexOf(Math.max(...points.error));
  const stressAt = (p: number): Curves => {
    const own = Object.entries(curves).map((
      [name, column],
    ) => [name, column.filter((_, row) => curves.point[row] === p + 1)]);
    const title = p === 0 ? "stress at the hot spot" : `stress at the worst point, ${p + 1}`;
    return against(
      title,
      { label: "von Mises stress", dimension: "stress" },
      Object.fromEntries(own),
    );
  };
  return [
    {
      kind: "table",
      title: "replayed points, hottest first",
      columns: ["point", "position", "largest strain", "share of the work", "error in stress"],
      rows: points.error.map((error, p) => [
        `${p + 1}`,
        axes.map((axis) => rounded(points[axis][p])).join(", "),
        rounded(points.strain[p]),
        percent(points.share[p]),
        percent(error),
      ]),
    },
    ...[...new Set([0, worst])].map(stressAt),
    ...force ? [against("estimated reaction", { label: "force", dimension: "force" }, force)] : [],
    {
      kind: "curves",
      title: "error in stress against strain",
      x: { label: "largest norm of the strain" },
      y: { label: "error" },
      series: [{ x: points.strain, y: points.error, style: "points" }],
    },
  ];
}
