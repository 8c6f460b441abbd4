import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { PRODUCT_ROOT } from "../../src/pipeline/modules.ts";
import { pack, unpack } from "../../src/runner/archive/container.ts";
import { importArchive, openArchive, PATHS } from "../../src/runner/archive/layout.ts";
import { unpackProject } from "../../src/runner/archive/reproduce.ts";
import { sha256 } from "../../src/runner/hash.ts";
import { loadTasks } from "../../src/runner/run.ts";
import { outputsHash } from "../../src/runner/store/entry.ts";
import { seal, unseal } from "../../src/runner/store/files.ts";
import { Store } from "../../src/runner/store/store.ts";
import { Project, stageSource } from "../support/project.ts";

const utf8 = (text) => new TextEncoder().encode(text);

/** An archive whose project is gone. Its stage adds the variable DRIFT, as another machine might. */
const zip = await (async () => {
  await using project = new Project({
    "code/stage.ts": stageSource(
      `const y = offset + x * (1 + Number(Deno.env.get("DRIFT") ?? 0)); context.write("y.txt", "y = " + y); return { y };`,
      { head: 'import { offset } from "./offset.ts";', inputs: "data: file()" },
    ).replace("summary:", 'citations: ["A test method (2026)."], summary:'),
    "code/offset.ts": "export const offset = 0;",
    "my study/points.csv": "x\n0\n1\n",
    "my study/da ta#1.txt": "abc",
    "my study/study.yaml": `params: { k: 1 }
stages:
  a: { uses: ../code/stage.ts, with: { x: =k * x, data: "da ta#1.txt" } }
sweep: { table: points.csv }
summaries:
  all: { uses: summary/statistics, with: { values: =a.y } }`,
  });
  const flags = ["--set", "k=5", "-o", "a.zip", "--license", "CC-BY-4.0", "--author", "A"];
  const { code, text } = await project.cli("archive", "my study/study.yaml", ...flags);
  assert.equal(code, 0, text);
  return Deno.readFileSync(project.path("a.zip"));
})();

Deno.test("an archive has what the Provenance Run Crate profile 0.5 requires", () => {
  const files = unzipSync(zip);
  const { "@context": context, "@graph": graph } = JSON.parse(
    new TextDecoder().decode(files["ro-crate-metadata.json"]),
  );
  assert.ok(context.includes("https://w3id.org/ro/crate/1.1/context"));
  const byId = new Map(graph.map((entity) => [entity["@id"], entity]));
  assert.equal(byId.size, graph.length);
  const is = (entity, type) => [entity["@type"]].flat().includes(type);
  const all = (type) => graph.filter((entity) => is(entity, type));
  const linked = (entity, property, type) => {
    const targets = [entity[property] ?? []].flat().map((link) => byId.get(link["@id"]));
    assert.ok(
      targets.length > 0 && targets.every((target) => is(target, type)),
      `${entity["@id"]} ${property}`,
    );
    return targets;
  };
  for (
    const link of graph.flatMap((entity) => Object.values(entity).flat()).filter((value) =>
      value["@id"]
    )
  ) {
    assert.ok(
      byId.has(link["@id"]) || link["@id"] === "https://w3id.org/ro/crate/1.1",
      link["@id"],
    );
  }

  const [root] = linked(byId.get("ro-crate-metadata.json"), "about", "Dataset");
  assert.ok(root.name && root.description && Date.parse(root.datePublished));
  assert.equal(root.license["@id"], "https://spdx.org/licenses/CC-BY-4.0");
  const profiles = linked(root, "conformsTo", "CreativeWork").map((profile) => profile["@id"]);
  for (const name of ["process", "workflow", "provenance"]) {
    assert.ok(profiles.includes(`https://w3id.org/ro/wfrun/${name}/0.5`));
  }
  assert.deepEqual(linked(root, "citation", "ScholarlyArticle").map(({ name }) => name), [
    "A test method (2026).",
  ]);
  for (const file of all("File")) {
    assert.ok(
      files[decodeURIComponent(file["@id"])] &&
        root.hasPart.some((part) => part["@id"] === file["@id"]),
    );
  }
  for (
    const name of [
      "project/code/offset.ts",
      "project/my study/points.csv",
      "results/results.csv",
      "results/report.html",
    ]
  ) assert.ok(files[name], name);

  const [workflow] = linked(root, "mainEntity", "ComputationalWorkflow");
  assert.ok(["File", "SoftwareSourceCode", "HowTo"].every((type) => is(workflow, type)));
  linked(workflow, "programmingLanguage", "ComputerLanguage");
  assert.ok(
    linked(workflow, "input", "FormalParameter").every(({ additionalType }) => additionalType),
  );
  const tools = linked(workflow, "hasPart", "SoftwareApplication");
  const steps = linked(workflow, "step", "HowToStep");
  assert.deepEqual(steps.map(({ name, position }) => [name, position]), [["a", 0], ["all", 1]]);
  for (const control of all("ControlAction")) {
    const [tool] = linked(
      linked(control, "instrument", "HowToStep")[0],
      "workExample",
      "SoftwareApplication",
    );
    assert.ok(tools.includes(tool));
    for (const action of linked(control, "object", "CreateAction")) {
      assert.equal(action.instrument["@id"], tool["@id"]);
    }
  }
  const [organize] = all("OrganizeAction");
  linked(organize, "instrument", "SoftwareApplication");
  assert.equal(linked(organize, "object", "ControlAction").length, 2);
  assert.equal(linked(organize, "result", "CreateAction")[0].instrument["@id"], workflow["@id"]);
  assert.equal(all("CreateAction").length, 4);
  for (const action of all("CreateAction")) {
    assert.ok(action.name && action.description && Date.parse(action.endTime), action["@id"]);
    assert.equal(linked(action, "agent", "Person")[0].name, "A");
    assert.ok(root.mentions.some((link) => link["@id"] === action["@id"]));
  }
  for (const software of [...all("SoftwareApplication"), ...all("ComputerLanguage")]) {
    assert.ok(software.name && byId.has(software.url), software["@id"]);
    assert.ok(Boolean(software.version) !== Boolean(software.softwareVersion), software["@id"]);
  }
  const given = (name) =>
    all("CreateAction").find((action) => action.name === name).object
      .map((link) => byId.get(link["@id"])).filter(({ exampleOfWork }) => exampleOfWork)
      .map(({ name, value }) => `${name}=${value}`);
  assert.deepEqual(given("Run of study"), ["k=5", "x=0", "x=1"]);
  assert.deepEqual(given("a [x=1]"), ["x=1"]);
});

Deno.test("reproduce reports each result, and runs the archive's code only with --trust", async () => {
  await using project = new Project({ "a.zip": zip });
  const untrusted = await project.cli("reproduce", "a.zip");
  assert.equal(untrusted.code, 2);
  assert.match(untrusted.stderr, /a.zip\/project\/my study\/study.yaml:3:14: .*add --trust/);
  const outcomes = [["0", 0, "identical"], ["1e-9", 0, "within tolerance"], [
    "1e-3",
    1,
    "different",
  ]];
  for (const [drift, status, verdict] of outcomes) {
    project.env = { DRIFT: drift };
    const { code, counts, results, versions } = await project.cli(
      "reproduce",
      "a.zip",
      "--trust",
      "--json",
    );
    assert.deepEqual([code, counts.ran, versions], [status, 3, []]);
    assert.deepEqual(results.map((result) => [result.task, result.verdict]), [
      ["a [x=0]", "identical"],
      ["a [x=1]", verdict],
      ["all", verdict],
    ]);
  }
  assert.deepEqual(project.list("."), ["a.zip"]);
});

Deno.test("reproduce names a difference in version, and keeps a pipeline to its own files", async () => {
  await using project = new Project({ "a.zip": zip, "secret.csv": "x\n7\n" });
  project.copyProduct();
  project.write(
    "product/deno.json",
    project.read("product/deno.json").replace(/"version": "[^"]*"/, '"version": "99.0.0"'),
  );
  project.edit("product/stages/summary/statistics.ts", "The least value.", "The minimum.");
  const { code, stdout } = await project.cli("reproduce", "a.zip", "--trust");
  assert.equal(code, 0);
  assert.match(
    stdout,
    /cellwise [\d.]+ → 99.0.0\n.*code changed in stages\/summary\/statistics.ts/,
  );

  const contents = unpack(project.path("a.zip"), "a.zip");
  const name = "project/my study/study.yaml";
  contents.set(
    name,
    utf8(
      new TextDecoder().decode(contents.get(name)).replace(
        "points.csv",
        project.path("secret.csv"),
      ),
    ),
  );
  project.write("b.zip", pack(contents, "b.zip"));
  assert.match(
    (await project.cli("reproduce", "b.zip")).stderr,
    /names a file outside the archive/,
  );
});

/** The archive of format 1, which needs no trust, after a change that keeps its checksums right. */
function forged(change) {
  const contents = unpack(join(PRODUCT_ROOT, "fixtures/formats/1/study.zip"), "study.zip");
  const rewrite = (name, edit) =>
    contents.set(name, utf8(edit(new TextDecoder().decode(contents.get(name)))));
  change(contents, rewrite, JSON.parse(new TextDecoder().decode(contents.get(PATHS.index))));
  return pack(contents, "study.zip");
}

Deno.test("reproduce starts no git in an archive, and notices results that were edited", async () => {
  await using project = new Project({
    "bin/git": '#!/bin/sh\necho started > "$MARK"\n',
    "a.zip": forged((contents, rewrite, { run }) => {
      rewrite("results/report.html", (text) => `${text} `);
      rewrite("results/results.csv", (text) => text.replace(/(?<=\n.*)[1-6]/g, "7"));
      rewrite(`${PATHS.runs}${run}.json`, (text) => {
        const record = unseal(text);
        record.files["results.csv"].sha256 = sha256(contents.get("results/results.csv"));
        return seal(record);
      });
    }),
  });
  if (Deno.build.os !== "windows") Deno.chmodSync(project.path("bin/git"), 0o755);
  project.env = { PATH: project.path("bin"), MARK: project.path("mark") };
  const { code, results } = await project.cli("reproduce", "a.zip", "--json");
  assert.ok(!project.has("mark"));
  assert.equal(code, 1);
  const different = results.filter(({ verdict }) => verdict === "different");
  assert.deepEqual(different.map(({ task, detail }) => `${task}: ${detail}`).sort(), [
    "results/report.html: it is not what the archived run wrote",
    "results/results.csv: it does not show the archive's stored results",
  ]);
});

Deno.test("an archive cannot slip in code as a checked material or as a cached result", async () => {
  await using project = new Project({
    "a.zip": forged((contents, rewrite, { pipeline }) => {
      const material = '{ $law: elastic, $url: "data:text/javascript,Deno.exit(42)" }';
      const inputs = `{ material: ${material}, path: [{ to: { e11: 0.01 } }] }`;
      contents.set(pipeline, utf8(`stages: { a: { uses: solve/point, with: ${inputs} } }`));
      rewrite(PATHS.tasks, (text) =>
        text.trim().split("\n").map((line, i) => {
          const entry = unseal(`${line}\n`);
          if (i === 0) entry.files["law.ts"] = entry.manifest.code;
          else entry.values.material = { $law: "./deploy.ts" };
          return seal({ ...entry, outputs: outputsHash(entry) });
        }).join(""));
    }),
  });
  const archive = openArchive(project.path("a.zip"));
  const cache = project.path("cache");
  await assert.rejects(
    loadTasks(unpackProject(archive, project.folder), { cache }),
    /a key must be a plain name, not starting with \$/,
  );
  assert.deepEqual(importArchive(archive, new Store(cache)), {
    imported: 0,
    present: 0,
    refused: 2,
  });
});

Deno.test("cache import makes the archive's study cached", async () => {
  await using project = new Project({ ...unzipSync(zip), "a.zip": zip });
  assert.equal((await project.cli("cache", "import", "a.zip", "--json")).imported, 3);
  const { counts } = await project.cli(
    "run",
    "project/my study/study.yaml",
    "--set",
    "k=5",
    "--json",
  );
  assert.deepEqual(counts, { ran: 0, cached: 3, failed: 0, skipped: 0 });
});

Deno.test("a damaged, escaping or oversized archive is refused", async () => {
  await using project = new Project();
  const files = unzipSync(zip);
  const refused = (bytes, message) => {
    project.write("bad.zip", bytes);
    assert.throws(() => openArchive(project.path("bad.zip")), { name: "InvalidInput", message });
  };
  refused(zip.subarray(0, zip.length / 2), /no zip file, or a damaged one/);
  refused(zipSync({ "a.txt": utf8("a") }), /no Cellwise archive/);
  refused(
    zipSync({ ...files, "results/results.csv": utf8("x") }),
    /results.csv does not match its checksum/,
  );
  refused(zipSync({ ...files, "project/extra.ts": utf8("x") }), /extra.ts has no checksum/);
  const { "README.md": _, ...fewer } = files;
  refused(zipSync(fewer), /README.md is missing/);
  for (const name of ["../x", "/x", "project/../../x", "C:/x", "project\\..\\x", "a/.. /x"]) {
    refused(zipSync({ ...files, [name]: utf8("x") }), /would escape/);
  }
  const inflated = zipSync({ ...files, big: new Uint8Array(randomBytes(4e6)) });
  // The last entry of the directory, before its name and the closing record, states its size.
  new DataView(inflated.buffer).setUint32(inflated.length - 22 - "big".length - 22, 4e9, true);
  refused(inflated, /unpacks to 4 GB in \d+ files, past the limit of 2 GB/);

  project.write("a.zip", zip);
  const altered = (name, change) => {
    const contents = unpack(project.path("a.zip"), "a.zip");
    return pack(
      contents.set(name, utf8(change(new TextDecoder().decode(contents.get(name))))),
      "a.zip",
    );
  };
  refused(
    altered("cellwise-archive.json", (text) => text.replace(/"format": \d/, '"format": 3')),
    /has format 3.*upgrade/,
  );
  refused(
    altered("cache/tasks.jsonl", (text) => text.replace('"y":5', '"y":6')),
    /tasks.jsonl is not valid/,
  );
});

// These files were written by a released version. They must open for ever: add new ones beside them.
Deno.test("the cache, records and archives of format 1 open whole", async () => {
  await using project = new Project();
  cpSync(join(PRODUCT_ROOT, "fixtures/formats/1"), project.folder, { recursive: true });
  const cache = ["--cache", "cache", "--json"];
  const verified = await project.cli("cache", "verify", ...cache);
  assert.deepEqual([verified.code, verified.tasks], [0, 3]);
  const { record } = await project.cli("log", "last", ...cache);
  assert.deepEqual(record.tasks.map(({ stage, status }) => [stage, status]), [["cell", "cached"], [
    "stiffness",
    "ran",
  ]]);
  const { parameters, results } = await project.cli("diff", ...cache);
  assert.deepEqual([parameters.length, results.length], [1, 1]);
  assert.equal((await project.cli("cache", "import", "study.zip", "--json")).imported, 2);
  const { code, text } = await project.cli("reproduce", "study.zip");
  assert.equal(code, 0, text);
});
