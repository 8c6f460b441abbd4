import assert from "node:assert/strict";
import { renderPolygons, renderVoxels } from "../../src/report/raster.ts";

const at = ({ values, width, height }, x, y) =>
  values[Math.floor(x * width) + width * Math.floor((1 - y) * height)];
const room = { width: 200, height: 200 };

Deno.test("a flat picture has x to the right and y up, and keeps its proportions", () => {
  const voxels = renderVoxels({ grid: [2, 2, 1], size: [2, 1, 1], values: [1, 2, 3, NaN] }, room);
  assert.deepEqual([voxels.width, voxels.height], [200, 100]);
  const points = [0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 0.5, 0, 1, 0.5, 0, 2, 0.5, 0, 0, 1, 0, 1, 1, 0];
  const polygons = renderPolygons({
    points,
    polygons: [[0, 1, 4, 3], [1, 4, 5, 2], [3, 4, 7, 6]],
    values: [1, 2, 3],
  }, room);
  for (const raster of [voxels, polygons]) {
    assert.deepEqual(
      [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]].map(([x, y]) => at(raster, x, y)),
      [1, 2, 3, NaN],
    );
  }
});

Deno.test("a solid shows its top, its cut and nothing that is hidden", () => {
  const seen = (raster) => [...new Set(raster.values.filter(Number.isFinite))].sort();
  // Voxel 5 is the eighth that is cut away, and voxel 2 lies behind all the others.
  assert.deepEqual(
    seen(
      renderVoxels({ grid: [2, 2, 2], size: [1, 1, 1], values: [0, 1, 2, 3, 4, 5, 6, 7] }, room),
    ),
    [0, 1, 3, 4, 6, 7],
  );
  const square = (z, half) => [-half, -half, z, half, -half, z, half, half, z, -half, half, z];
  const points = [...square(0.01, 1), ...square(0, 0.2)];
  assert.deepEqual(
    seen(renderPolygons({ points, polygons: [[0, 1, 2, 3], [4, 5, 6, 7]], values: [1, 2] }, room)),
    [1],
  );
});

Deno.test("a smooth picture blends the values of its points", () => {
  const points = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0];
  const figure = { points, polygons: [[0, 1, 2, 3]], values: [0, 1, 3, 2], smooth: true };
  const raster = renderPolygons({ ...figure, peak: { point: 2 } }, { width: 1000, height: 1000 });
  for (const [x, y] of [[0.2, 0.7], [0.5, 0.5], [0.9, 0.3]]) {
    assert.ok(Math.abs(at(raster, x, y) - (x + 2 * y)) < 0.01);
  }
  assert.deepEqual(raster.peak, { x: 997, y: 3, hidden: false });
});
