import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { Ajv } from "ajv";
import { parse } from "yaml";
import { editorSchema } from "../src/cli/catalogue.ts";
import { DEFAULT_UNITS } from "../src/expression/units.ts";
import { material } from "../src/materials/spec.ts";
import { checkStudy } from "../src/pipeline/check.ts";
import { builtInNames, importModule, modulePath, PRODUCT_ROOT } from "../src/pipeline/modules.ts";
import { PENDING } from "../src/pipeline/problems.ts";
import { Reducer } from "../src/pipeline/reducer.ts";
import { loadStudy } from "../src/pipeline/study.ts";
import { assertClose } from "./support/numbers.ts";
import { Project } from "./support/project.ts";

const under = (folder, ending) =>
  readdirSync(join(PRODUCT_ROOT, folder), { recursive: true }).filter((name) =>
    name.endsWith(ending)
  ).map((name) => join(folder, name));
const read = (name) => Deno.readTextFileSync(join(PRODUCT_ROOT, name));
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);
const pages = ["README.md", ...under("docs", ".md")];

/** A reader's own data files are not here. */
const isReal = (message) => !/names the file .* does not exist/.test(message);

/** The problems of each stage and material in a piece of YAML, whose expressions are not known. */
async function fragmentProblems(value, reducer) {
  if (typeof value !== "object" || value === null) return [];
  const schema = value.uses
    ? (await importModule("stage", modulePath("stage", value.uses, reducer.folder))).inputs
    : value.law && material();
  if (!schema) {
    return (await Promise.all(
      Object.values(value).map((inner) => fragmentProblems(inner, reducer)),
    )).flat();
  }
  const { problems = [] } = await reducer.reduce(schema, value.uses ? value.with : value);
  return problems.filter(({ kind }) => kind !== "pending").map(({ path, message }) =>
    `${path.join(".")} ${message}`
  );
}

Deno.test("every YAML block in the docs is valid", async () => {
  const problems = [];
  for (const page of pages) {
    const code = blocks(read(page), "ts").flatMap((text) =>
      /^\/\/ (\S+\.ts)\n/.test(text) ? [[text.slice(3, text.indexOf("\n")), text]] : []
    );
    await using project = new Project(Object.fromEntries(code));
    for (const text of blocks(read(page), "yaml")) {
      project.write("study.yaml", text);
      const data = parse(
        text,
        (_, value) => (typeof value === "string" && value[0] === "=" ? PENDING : value),
      );
      const found = data.stages
        ? await loadStudy(project.path("study.yaml")).then(checkStudy).then(
          () => [],
          ({ messages, stack }) => messages ?? [stack],
        )
        : await fragmentProblems(data, new Reducer(project.folder, DEFAULT_UNITS));
      problems.push(
        ...found.filter(isReal).map((message) => `${page}: ${message} in\n${text.slice(0, 120)}`),
      );
    }
  }
  assert.deepEqual(problems, []);
});

Deno.test("the code in the guide to stages and laws runs", async () => {
  const guide = read("docs/extending.md");
  const code = blocks(guide, "ts").map((text) => [text.slice(3, text.indexOf("\n")), text]);
  await using project = new Project({
    ...Object.fromEntries(code),
    "study.yaml": blocks(guide, "yaml")[0],
  });
  const { stdout, stderr } = await project.cli("script", "script.ts");
  // A Maxwell body held for one relaxation time in n backward-Euler steps keeps (1 + 1/n)^-n.
  assert.ok(stdout, stderr);
  const [share, stresses] = JSON.parse(stdout);
  assertClose(share, 1.01 ** -100, 1e-12);
  // One such step of length t takes it to E ε / (1 + t/τ).
  assertClose(stresses, [30 / 2, 30 / 5], 1e-9);
});

Deno.test("every link in the docs leads somewhere", () => {
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]+)(#[^)]*)?\)/g)].map(([, target]) =>
      join(dirname(page), target)
    )
      .filter((target) => !existsSync(join(PRODUCT_ROOT, target))).map((target) =>
        `${page}: ${target}`
      )
  );
  assert.deepEqual(broken, []);
});

Deno.test("every stage and law has a summary and an example", async () => {
  for (const kind of ["stage", "law"]) {
    for (const name of builtInNames(kind)) {
      const { summary, example } = await importModule(kind, modulePath(kind, name, PRODUCT_ROOT));
      assert.ok(summary && example, name);
    }
  }
});

Deno.test("the editor's schema accepts every example pipeline, and refuses a misspelt one", async () => {
  const fits = new Ajv({ strict: false, code: { optimize: false }, inlineRefs: false }).compile(
    await editorSchema(),
  );
  for (const name of [...under("pipelines", ".yaml"), "src/cli/starter.yaml"]) {
    assert.ok(fits(parse(read(name), { merge: true })), `${name}: ${JSON.stringify(fits.errors)}`);
  }
  for (
    const [right, wrong] of [["partitions", "partition"], ["cell/fibres", "cell/fibers"], [
      "law: eigenstrain,",
      "law: eigenstrain, x: 1,",
    ]]
  ) {
    assert.ok(!fits(parse(read("pipelines/fibre-beam.yaml").replace(right, wrong))), wrong);
  }
});

Deno.test("the package and the product state one version", () => {
  assert.equal(JSON.parse(read("package.json")).version, JSON.parse(read("deno.json")).version);
});
