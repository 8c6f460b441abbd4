// Faults that a real cluster does not show on demand, with stand-ins for Slurm's commands.
import assert from "node:assert/strict";
import { GATE, Project, stageSource, until } from "../support/project.ts";

/** Runs each element as a local process, through "node" if there is one; "queue/" has the states. */
const ACCEPT = `last=0
while [ "\${1#--}" != "$1" ]; do
  case $1 in --job-name=*) name=\${1#*=};; --array=*) last=\${1##*-};; esac; shift
done
echo $((last + 1)) >> sizes; mkdir -p queue
for i in $(seq 0 $last); do echo "$name|$i|1_$i|RUNNING|None" > queue/$name.$i; done
for i in $(seq 0 $last); do
  SLURM_ARRAY_TASK_ID=$i $(command -v node-of-cluster) sh "$@"
  echo "$name|$i|1_$i|COMPLETED|None" > queue/$name.$i
done > /dev/null 2>&1 &`;

const POLICY = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy " +
  "(job submit limit, user's size and/or time limits)";
const refuse = (...lines) => `${lines.map((line) => `echo "${line}" >&2`).join("; ")}; exit 1`;
const once = (script) => `if [ ! -e once ]; then touch once; ${script}; fi; accept "$@"`;

function cluster(commands, { body = "return { y: x };", points = [1] } = {}) {
  const project = new Project({
    "stage.ts": stageSource(
      `Deno.writeTextFileSync("computed", x + "\\n", { append: true }); ${body}`,
    ),
    "study.yaml":
      `stages: { a: { uses: ./stage.ts, with: { x: =x } } }\nsweep: { grid: { x: [${points}] } }`,
  });
  const all = {
    accept: ACCEPT,
    sbatch: 'accept "$@"',
    scontrol: "echo MaxArraySize = 1001",
    squeue: "cat queue/* 2> /dev/null; exit 0",
    scancel: "",
    ...commands,
  };
  for (const [name, script] of Object.entries(all)) {
    project.write(`bin/${name}`, `#!/bin/bash\necho ${name} >> calls\n${script}\n`);
    Deno.chmodSync(project.path(`bin/${name}`), 0o755);
  }
  project.env = { PATH: `${project.path("bin")}:${Deno.env.get("PATH")}` };
  return project;
}

const RUN = ["run", "study.yaml", "--json", "--executor", "slurm"];
const lines = (project, name) => project.read(name).trim().split("\n");
const calls = (project, name) => lines(project, "calls").filter((line) => line === name).length;

Deno.test("a refusal for good fails at once, with Slurm's reason", async () => {
  for (const said of [["sbatch: error: QOSMaxWallDurationPerJobLimit", POLICY], [POLICY]]) {
    await using project = cluster({ sbatch: refuse(...said) });
    const { code, errors } = await project.cli(...RUN);
    assert.deepEqual([code, calls(project, "sbatch")], [1, 1]);
    assert.ok(errors[0].includes(said[0]), errors[0]);
  }
});

Deno.test("a passing refusal is waited out, and a limit on jobs halves the array", async () => {
  const standby =
    "sbatch: error: Batch job submission failed: Slurm backup controller in standby mode";
  await using away = cluster({ sbatch: once(refuse(standby)) });
  assert.match((await away.run(...RUN.slice(3))).stderr, /waiting for Slurm .*standby mode/);
  const limit = refuse("sbatch: error: AssocGrpSubmitJobsLimit", POLICY);
  await using full = cluster({ sbatch: once(limit) }, { points: [1, 2, 3, 4] });
  assert.equal((await full.run(...RUN.slice(3))).counts.ran, 4);
  assert.deepEqual(lines(full, "sizes"), ["2", "2"]);
});

const TIMED_OUT = refuse(
  "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation",
);

Deno.test("after sbatch times out, a job is submitted again only if Slurm did not take it", async () => {
  await using taken = cluster({ sbatch: once(`accept "$@"; ${TIMED_OUT}`) }, {
    body: "await new Promise((resolve) => setTimeout(resolve, 20_000)); return { y: x };",
  });
  await using lost = cluster({ sbatch: once(TIMED_OUT) });
  await Promise.all([taken, lost].map((project) => project.run(...RUN.slice(3))));
  assert.deepEqual([calls(taken, "sbatch"), lines(taken, "computed")], [1, ["1"]]);
  assert.deepEqual([calls(lost, "sbatch"), lines(lost, "computed")], [2, ["1"]]);
  assert.ok(calls(lost, "squeue") <= 7, `${calls(lost, "squeue")} calls of squeue in 100 s`);
});

Deno.test("a result that is slow to appear is waited for, while squeue fails once", async () => {
  await using project = cluster({
    "node-of-cluster": `args=("$@"); cache=\${args[-2]}; cp -a "$cache" copy; args[-2]=$PWD/copy
      "\${args[@]}"; (sleep 35; cp -an copy/. "$cache") &`,
    "squeue": `if [ ! -e once ]; then touch once; ${TIMED_OUT}; fi; cat queue/*`,
  });
  assert.equal((await project.run(...RUN.slice(3))).counts.ran, 1);
  assert.equal(calls(project, "sbatch"), 1);
});

Deno.test("a terminated command leaves its jobs, and the next run takes their results", async () => {
  await using project = cluster({}, { body: `${GATE} return { y: x };` });
  const first = project.start(...RUN);
  await until(() => project.has("started-1"));
  first.child.kill("SIGTERM");
  assert.equal((await first.done).status, "interrupted");
  const second = project.start(...RUN);
  await until(() => second.text.includes("waiting for a job that an earlier run submitted"));
  project.write("go", "");
  assert.equal((await second.done).code, 0);
  assert.deepEqual([calls(project, "scancel"), calls(project, "sbatch")], [0, 1]);
});

Deno.test("inherited settings that would change a job are cleared, and defaults stay", async () => {
  await using project = cluster({ sbatch: `env | grep ^SBATCH_ > settings; ${refuse("no")}` });
  const settings = {
    SBATCH_WAIT: "1",
    SBATCH_ARRAY_INX: "0-9",
    SBATCH_ERROR: "e",
    SBATCH_QOS: "q",
  };
  Object.assign(project.env, settings);
  await project.cli(...RUN);
  assert.deepEqual(lines(project, "settings"), ["SBATCH_QOS=q"]);
});
