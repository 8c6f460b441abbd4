// The resolved cell against FANS: whole processes on two cores, the cell read from a file.
// FANS needs mpirun, and python3 with h5py to write its input.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inclusion, matrix, plastic, sphere } from "../fullfield/cells.ts";
import { npyBytes } from "../support/npy.ts";
import { cellwise, measure } from "./measure.ts";

const STEPS = 20;

// FANS relates the residual to its value at the start of each step, and we to the largest local
// stress. PLASTIC_TOLERANCE is explained in docs/benchmarks.md.
const PLASTIC_TOLERANCE = 3e-11;

const CASES = [
  { name: "Sphere 64³", n: 64, repeats: 3 },
  { name: "Sphere 128³", n: 128 },
  { name: "Sphere 256³", n: 256, alone: true },
  { name: "Plastic sphere 32³", n: 32, yields: true },
];

/** A first run starts without a cache. */
async function runOurs(folder, yields, first) {
  const given = { cell: "=cell", phases: { 0: yields ? plastic : matrix, 1: inclusion } };
  const loading = { path: [{ to: { e11: 0.01 }, steps: STEPS }], unlisted: "fixed" };
  const solve = yields
    ? {
      uses: "solve/cell",
      with: { ...given, ...loading, element: "hex8", tolerance: PLASTIC_TOLERANCE },
    }
    : { uses: "precompute/stiffness", with: { ...given, tolerance: 1e-8 } };
  const stages = { cell: { uses: "cell/import", with: { file: "cell.npy" } }, solve };
  writeFileSync(join(folder, "study.yaml"), JSON.stringify({ name: "study", stages }));
  if (first) rmSync(join(folder, "outputs"), { recursive: true, force: true });
  const places = ["--out", join(folder, "outputs/study"), "--cache", join(folder, "outputs/cache")];
  const forced = ["--force", "cell", "--force", "solve"];
  const run = await measure(
    cellwise("run", join(folder, "study.yaml"), "--jobs", "2", "--json", ...places, ...forced),
  );
  const { values } = JSON.parse(run.stdout).points[0].stages.solve;
  return { ...run, value: yields ? values.stress[0] : values.stiffness[0][0] };
}

function fansPhase({ E, nu, yield: stress, hardening }, label) {
  const elastic = { bulk_modulus: [E / (3 - 6 * nu)], shear_modulus: [E / (2 + 2 * nu)] };
  return {
    phases: [label],
    matmodel: stress ? "J2PlasticityNew_LinearIsotropicHardening" : "LinearElasticIsotropic",
    material_properties: stress
      ? { ...elastic, yield_stress: [stress], isotropic_hardening_parameter: [hardening] }
      : elastic,
  };
}

async function runFans(binary, folder, yields) {
  const convert =
    "import h5py, numpy; h5py.File('cell.h5', 'w')['cell/ms'] = numpy.load('cell.npy')";
  const convertWith = (python) => measure([python, "-c", convert], { cwd: folder });
  await convertWith("python3").catch(() => convertWith("/usr/bin/python3"));
  const strain = (j, value) => Array.from({ length: 6 }, (_, i) => (i === j ? value : 0));
  const input = {
    microstructure: { filepath: "cell.h5", datasetname: "/cell/ms", L: [1, 1, 1] },
    problem_type: "mechanical",
    strain_type: "small",
    materials: [yields ? plastic : matrix, inclusion].map(fansPhase),
    FE_type: "HEX8",
    method: "cg",
    error_parameters: { measure: "Linfinity", type: "relative", tolerance: 1e-8 },
    n_it: 1000,
    macroscale_loading: yields
      ? [Array.from({ length: STEPS }, (_, step) => strain(0, 0.01 * (step + 1) / STEPS))]
      : Array.from({ length: 6 }, (_, j) => [strain(j, 1)]),
    results: ["stress_average"],
  };
  writeFileSync(join(folder, "fans.json"), JSON.stringify(input));
  const mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"];
  const run = await measure([...mpirun, binary, "fans.json", "fans.h5"], { cwd: folder });
  const stresses = [...run.stdout.matchAll(/Effective Stress \.\. \((\S+)/g)];
  return { ...run, value: Number(stresses.at(yields ? -1 : 0)[1]) };
}

async function fastest(repeats, run) {
  const runs = [];
  while (runs.length < repeats) runs.push(await run());
  return runs.reduce((best, next) => (next.seconds < best.seconds ? next : best));
}

export default async function ({ peer, scratch }) {
  const fans = peer("fans");
  const figures = ({ seconds, bytes }) => `${seconds.toFixed(2)} s, ${Math.round(bytes / 1e6)} MB`;
  console.log("| Case | First run | Forced rerun | FANS | Speed-up | Memory ratio | Difference |");
  console.log("|---|---|---|---|---|---|---|");
  for (const { name, n, yields, alone, repeats = 1 } of CASES) {
    // The sphere is the same along every axis, so the order of the indices does not matter.
    writeFileSync(join(scratch, "cell.npy"), npyBytes(sphere(n).labels, [n, n, n]));
    const ours = [await fastest(repeats, () => runOurs(scratch, yields, true))];
    if (!alone) ours.push(await fastest(repeats, () => runOurs(scratch, yields, false)));
    const theirs = fans && !alone && await fastest(repeats, () => runFans(fans, scratch, yields));
    const compared = !theirs ? ["", "", "", ""] : [
      figures(theirs),
      ours.map(({ seconds }) => `${(theirs.seconds / seconds).toFixed(1)}×`).join(", "),
      ours.map(({ bytes }) => (bytes / theirs.bytes).toFixed(2)).join(", "),
      Math.abs(ours[0].value / theirs.value - 1).toExponential(0),
    ];
    console.log(
      `| ${[name, figures(ours[0]), alone ? "" : figures(ours[1]), ...compared].join(" | ")} |`,
    );
  }
}
