import assert from "node:assert/strict";
import { gridWarning } from "../../src/fullfield/grid_doubts.ts";
import { runStage } from "../support/stages.ts";
import { ball, cellOf, iso, sphere } from "./cells.ts";

/** The warning for a cell whose second phase is `ratio` times as stiff as its first. */
const warning = (cell, ratio, element = "hex8") =>
  gridWarning(
    cell,
    [ratio < Infinity ? iso(1 / ratio, 0.3) : new Float64Array(36), iso(1, 0.3)],
    element,
  ) ?? "";

const gyroid = (n, more) =>
  runStage("cell/minimal-surface", { fraction: 0.1, grid: [n, n, n], ...more });

Deno.test("walls too thin for the grid warn, smooth or not, if their contrast matters", async () => {
  assert.match(
    warning(await gyroid(24), Infinity),
    /"solid" is in walls.*finer grid.*smooth: true/,
  );
  assert.match(warning(await gyroid(16, { smooth: true }), Infinity), /in walls.*finer grid$/);
  assert.equal(warning(await gyroid(24), 3), "");
  assert.equal(warning(await gyroid(48), Infinity), "");
  assert.equal(warning(await gyroid(28, { smooth: true }), Infinity), "");
});

Deno.test("thin gaps warn, but not flat layers, particles or a stray pore", () => {
  const crack = cellOf([16, 16, 1], (x, y) => Math.abs(x - y) > 0.01 || x > 0.7);
  assert.match(warning(crack, Infinity), /"matrix" is in gaps/);
  const stray = cellOf([16, 16, 16], (x, y, z) => x + y + z > 0.1);
  for (const cell of [cellOf([8, 2, 2], (x) => x < 0.1), sphere(12), stray]) {
    assert.equal(warning(cell, 100) + warning(cell, 0.01), "");
  }
});

Deno.test("a path through corners warns, and corners beside a path through faces do not", () => {
  const board = (x, y) => (x < 0.5) !== (y < 0.5);
  assert.match(
    warning(cellOf([8, 8, 1], board), 100),
    /along x and y, "inclusion".*only at edges or corners/,
  );
  const framed = cellOf([16, 16, 1], (x, y) => board(x, y) || x < 0.2 || y < 0.2);
  assert.equal(warning(framed, 100), "");
  const line = cellOf([8, 8, 8], (x, y, z) => x === y && y === z);
  assert.match(warning(line, Infinity), /corners/);
});

Deno.test("hex8-reduced warns on thin struts only", () => {
  const frame = cellOf([16, 16, 1], (x, y) => x < 0.125 || y < 0.125);
  assert.match(warning(frame, Infinity, "hex8-reduced"), /hex8-reduced makes far too soft/);
  assert.equal(warning(frame, Infinity), "");
  assert.equal(warning(cellOf([16, 16, 16], (...x) => !ball(...x)), Infinity, "hex8-reduced"), "");
});

Deno.test("fibres that the grid joins into chains warn", async () => {
  for (const [n, joined] of [[16, true], [96, false]]) {
    const log = {};
    await runStage("cell/fibres", { fraction: 0.75, grid: [n, n] }, { log });
    assert.equal(/gaps between particles are too thin/.test(log.warnings.join()), joined);
  }
});
