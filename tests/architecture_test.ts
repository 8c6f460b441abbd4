import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { portablePath, PRODUCT_ROOT } from "../src/pipeline/modules.ts";

const BASE = ["formats", "expression", "numerics", "schema"];
const MECHANICS = ["methods", "fullfield", "fem", "materials", "geometry"];

/** The folders that each folder may import from, besides itself. */
const ALLOWED = {
  schema: [],
  expression: ["schema"],
  formats: ["schema"],
  numerics: ["schema"],
  ...Object.fromEntries(MECHANICS.map((layer, i) => [layer, [...MECHANICS.slice(i), ...BASE]])),
  stages: [...MECHANICS, ...BASE],
  pipeline: BASE,
  runner: ["pipeline", ...BASE, "run_pipeline.ts"],
  report: ["runner", "pipeline", ...BASE],
  cli: ["report", "runner", "pipeline", ...BASE, "materials", "run_pipeline.ts"],
  "mod.ts": ["materials", ...BASE, "run_pipeline.ts"],
  "run_pipeline.ts": [],
};

const imports = ["src", "stages"].flatMap((folder) =>
  readdirSync(join(PRODUCT_ROOT, folder), { recursive: true }).filter((name) =>
    name.endsWith(".ts")
  )
    .map((name) => join(PRODUCT_ROOT, folder, name))
).flatMap((path) =>
  [...Deno.readTextFileSync(path).matchAll(/(?:from |import\()"(\.[^"]+\.ts)"/g)]
    .map(([, target]) =>
      [path, join(dirname(path), target)].map((file) => portablePath(PRODUCT_ROOT, file))
    )
);

Deno.test("imports point one way", () => {
  const layer = (path) => path.replace(/^src\//, "").split("/")[0];
  assert.ok(imports.length > 100);
  const wrong = imports.filter(([from, to]) =>
    layer(from) !== layer(to) && !ALLOWED[layer(from)].includes(layer(to))
  );
  assert.deepEqual(wrong, []);
});

Deno.test("nothing imports a law or a stage, whose code would then enter other keys", () => {
  const isLoadedByName = (path) =>
    /^src\/materials\/laws\/|^src\/methods\/\w+\/law.ts$|^stages\/[a-z]\w*\/[a-z]/.test(path);
  assert.deepEqual(imports.filter(([, to]) => isLoadedByName(to)), []);
});

Deno.test("the fractional stages need nothing but the public API", () => {
  const own = (path) => path.startsWith("stages/fractional/");
  assert.ok(imports.some(([from]) => own(from)));
  assert.deepEqual(imports.filter(([from, to]) => own(from) && !own(to)), []);
});
