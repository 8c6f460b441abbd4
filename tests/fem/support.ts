import { runStage } from "../support/stages.ts";

export const ALUMINIUM = { law: "elastic", E: 70000, nu: 0.3 };
export const PLASTIC = { ...ALUMINIUM, law: "j2", yield: 200, hardening: 1000 };
export const RUBBER = { law: "neo-hooke", E: 10, nu: 0.3 };

export const box = (size, divisions, element, more = {}) =>
  runStage("structure/box", { size, divisions, element, ...more });

export const macro = (inputs, options) => runStage("solve/macro", inputs, options);

/** A stage's outputs, with its warnings. */
export async function logged(inputs, uses = "solve/macro") {
  const log = {};
  return { ...await runStage(uses, inputs, { log }), warnings: log.warnings };
}

export const axesOf = (mesh) => ["x", "y", "z"].slice(0, mesh.dimension);

/** The left end clamped, and `load` on the right end. */
export const cantilever = (mesh, load, more = {}) => ({
  boundary: [{ at: "xmin", fix: axesOf(mesh) }, { at: "xmax", ...load }],
  ...more,
});

/** Rollers on the three low sides. */
export const rollers = (mesh) => axesOf(mesh).map((axis) => ({ at: `${axis}min`, fix: [axis] }));

/** A voxel cell whose phase at each voxel is `phaseAt(i, j, k)`. */
export function voxels(grid, phases, phaseAt) {
  const [nx, ny, nz] = grid;
  const labels = new Uint8Array(nx * ny * nz).map((_, n) =>
    phaseAt(n % nx, Math.floor(n / nx) % ny, Math.floor(n / nx / ny))
  );
  return { grid, size: [1, 1, 1], phases, labels, phaseOf: Uint32Array.from(phases.keys()) };
}

/** NAFEMS LE1, the elliptic membrane, on a mapped mesh. Its s22 at D is 92.7. */
export async function ellipticMembrane(divisions, element) {
  const mesh = await box([1, 1], divisions, element, { sets: { D: { x: 0, y: 0 } } });
  const X = mesh.coordinates;
  for (let at = 0; at < X.length; at += 3) {
    const [s, angle] = [X[at], X[at + 1] * Math.PI / 2];
    X.set([(2000 + 1250 * s) * Math.cos(angle), (1000 + 1750 * s) * Math.sin(angle)], at);
  }
  const boundary = [{ at: "ymin", fix: "y" }, { at: "ymax", fix: "x" }, {
    at: "xmax",
    pressure: -10,
  }];
  const material = { law: "elastic", E: 210000, nu: 0.3 };
  return { mesh, material, plane: "stress", loading: { boundary, watch: ["D"] } };
}
