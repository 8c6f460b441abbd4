// Needs Debian's calculix-ccx and calculix-ccx-test.
import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { macro } from "../fem/support.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import { calculix } from "./calculix.ts";

const FOLDER = "/usr/share/doc/calculix-ccx-test/examples/test";

function read(name) {
  try {
    return Deno.readTextFileSync(`${FOLDER}/${name}`);
  } catch {
    return gunzipSync(Deno.readFileSync(`${FOLDER}/${name}.gz`)).toString();
  }
}

/** The rows of all cards of one keyword, up to the end of the first step. */
function rowsOf(deck, keyword) {
  const text = deck.toUpperCase().split("*END STEP")[0].replace(/^\*\*.*\n/gm, "");
  return text.split(/^\*/m).filter((card) => card.split(/[,\n]/)[0].trim() === keyword)
    .flatMap((card) => card.trim().split("\n").slice(1))
    .map((line) => line.split(",").map((word) => word.trim()).filter(Boolean));
}

/** The displacements that a .dat file prints at each time, as rows of node, x, y and z. */
function printed(dat) {
  return dat.split(/^ displacements.*\n\n/m).slice(1).map((block) =>
    block.split("\n\n")[0].trim().split("\n").map((line) => line.trim().split(/ +/).map(Number))
  );
}

/** Solves a deck's mesh under its supports and point loads, and gives the displacements as `printed` does. */
async function solveDeck(deck, { loading = {}, ...inputs }) {
  const folder = Deno.makeTempDirSync();
  Deno.writeTextFileSync(`${folder}/deck.inp`, deck);
  const mesh = await runStage("structure/import", { file: "deck.inp" }, { folder })
    .finally(() => Deno.removeSync(folder, { recursive: true }));
  const X = mesh.coordinates;
  const nodeOf = new Map(
    rowsOf(deck, "NODE").map(([label, ...place]) => [
      Number(label),
      X.findIndex((_, at) => at % 3 === 0 && place.every((x, i) => X[at + i] === Number(x))) / 3,
    ]),
  );
  const at = (name) => {
    if (/^\d+$/.test(name)) mesh.sets[name] = Uint32Array.of(nodeOf.get(Number(name)));
    return Object.keys(mesh.sets).find((set) => set.toUpperCase() === name);
  };
  const boundary = [
    ...rowsOf(deck, "BOUNDARY").map(([set, from, to = from, value = 0]) => ({
      at: at(set),
      displace: Object.fromEntries(
        [..."xyz".slice(from - 1, to)].map((axis) => [axis, Number(value)]),
      ),
    })),
    ...rowsOf(deck, "CLOAD").flatMap(([set, axis, value]) =>
      Array.from(mesh.sets[at(set)], (node) => {
        mesh.sets[`node${node}`] = Uint32Array.of(node);
        return { at: `node${node}`, force: { ["xyz"[axis - 1]]: Number(value) } };
      })
    ),
    ...loading.boundary ?? [],
  ];
  const integration = /C3D20R/i.test(deck)
    ? "reduced"
    : /C3D8I/i.test(deck)
    ? "incompatible"
    : "full";
  const result = await macro({
    mesh,
    integration,
    fields: "all",
    ...inputs,
    loading: { ...loading, boundary },
  });
  const like = (rows, step) =>
    rows.map(([label]) =>
      result.fields.frames.at(step).displacement.subarray(3 * nodeOf.get(label)).slice(0, 3)
    );
  return { ...result, like };
}

const values = (rows) => rows.map((row) => row.slice(1));

/** The deck with a tight tolerance and increments of at most `size`, printing at the end of each step. */
const refined = (deck, size) =>
  deck.replace(
    /^\*STATIC.*\n1\.,1\./gm,
    `*CONTROLS,PARAMETERS=FIELD\n1e-6,1e-6\n*STATIC\n${size},1.,1e-5,${size}`,
  )
    .replaceAll("PRINT,NSET=NALL", "$&,FREQUENCY=999").replace(/\*EL PRINT.*\nS\n/g, "")
    .replace(/^\*STEP.*/gm, "$&,INC=999");

const STEEL = { law: "elastic", E: 210000, nu: 0.3 };
const GREEN = {
  kinematics: "finite",
  material: { law: "saint-venant", elasticity: { E: 210000, nu: 0.3 } },
};
const [C10, D1] = [1.92505, 0.026];
const [G, K] = [2 * C10, 2 / D1];

const DECKS = {
  achteld: { material: STEEL },
  achtelg: { material: STEEL, loading: { body: { z: -7.8e-9 * 10000 } } },
  achtelp: { material: STEEL },
  beam8p: { material: STEEL },
  beam10p: { material: STEEL },
  beam20p: { material: STEEL },
  beamd: { material: STEEL, loading: { boundary: [{ at: "zmax", pressure: -1 }] } },
  beamt: {
    material: { ...STEEL, expansion: 1e-6, stressFreeTemperature: 293 },
    loading: { temperature: 500 },
  },
  beamnld: GREEN,
  beamnlp: GREEN,
  beamnh: {
    kinematics: "finite",
    material: {
      law: "neo-hooke",
      E: 9 * K * G / (3 * K + G),
      nu: (3 * K - 2 * G) / (6 * K + 2 * G),
    },
    loading: { boundary: [{ at: "zmax", pressure: -2 }] },
  },
};

for (const [name, inputs] of Object.entries(DECKS)) {
  Deno.test(`CalculiX's deck ${name} gives its displacements`, async () => {
    const deck = read(`${name}.inp`);
    // The stored nonlinear results stop at a residual of 0.5%, which puts beamnh off by 0.2%.
    const dat = inputs.kinematics
      ? (await calculix(refined(deck, 1))).dat
      : read(`${name}.dat.ref`);
    const expected = printed(dat).at(-1);
    const { like } = await solveDeck(deck, inputs);
    assertClose(like(expected, -1), values(expected), name === "beamnh" ? 1e-4 : 1e-6);
  });
}

// CalculiX is 6e-5 from this at its best.
Deno.test("beamnh follows the closed form of a neo-Hooke bar", async () => {
  const { like } = await solveDeck(read("beamnh.inp"), DECKS.beamnh);
  const [[lateral, , axial]] = like([[7]], 0);
  const [across, along] = [1 + lateral, 1 + axial / 8];
  const J = along * across ** 2;
  assertClose([3 * K * (J - 1), G * J ** (-5 / 3) * (along ** 2 - across ** 2)], [2, 2], 1e-6);
});

const [E, YIELD, H] = [210000, 800, 8000];
const J2 = { ...STEEL, law: "j2", yield: YIELD };
const THERE_AND_BACK = { path: [{ to: 1 }, { to: -1 }] };
const PLASTIC = {
  beampiso: { material: { ...J2, hardening: H }, loading: THERE_AND_BACK },
  beampkin: { material: { ...J2, kinematic: H }, loading: THERE_AND_BACK },
  beampt: {
    material: { ...J2, hardening: H, expansion: 12e-6, stressFreeTemperature: 300 },
    loading: { temperature: 1800 },
  },
};

// At small strain CalculiX 2.20 does not solve beampkin: it overshoots by 67%, and then diverges.
for (const name of ["beampiso", "beampt"]) {
  const inputs = PLASTIC[name];
  Deno.test(`CalculiX's deck ${name} agrees at small strain`, async () => {
    const deck = read(`${name}.inp`).replaceAll(",NLGEOM", "");
    const steps = printed((await calculix(refined(deck, 0.1))).dat);
    const { like } = await solveDeck(deck, inputs);
    assert.equal(steps.length, inputs.loading.path?.length ?? 1);
    steps.forEach((rows, step) => assertClose(like(rows, step), values(rows), 1e-6));
  });
}

// At finite strain the two have different models; see "Against CalculiX" in docs/structures.md.
Deno.test("the plastic decks follow the closed form of logarithmic J2", async () => {
  const [nominal, length] = [964, 8];
  const strainAt = (tau) => tau / E + Math.sign(tau) * (Math.abs(tau) - YIELD) / H;
  const stretchUnder = (force) =>
    Array.from({ length: 50 }).reduce((stretch) => Math.exp(strainAt(force * stretch)), 1);
  const finite = (name) =>
    solveDeck(read(`${name}.inp`), { ...PLASTIC[name], kinematics: "finite" });
  const tip = [[7]];

  const isotropic = await finite("beampiso");
  assertClose(isotropic.like(tip, 0)[0][2], length * (stretchUnder(nominal) - 1), 1e-5);
  // The stress is nearly fixed by the load, whatever the model: CalculiX stores 989.86.
  assertClose(isotropic.fields.frames[0].stress[2], 989.86, 5e-4);
  const kinematic = await finite("beampkin");
  assertClose(kinematic.like(tip, 1)[0][2], length * (stretchUnder(-nominal) - 1), 1e-5);

  const thermal = 12e-6 * 1500;
  const tau = (thermal + YIELD / H) / (1 / E + 1 / H);
  const lateral = thermal + 0.3 * tau / E + (tau - YIELD) / H / 2;
  assertClose((await finite("beampt")).like(tip, 0)[0][0], Math.expm1(lateral), 1e-6);
});

Deno.test("with small steps and the same curve, beampiso differs only by the elastic strain", async () => {
  const deck = read("beampiso.inp");
  const first = `${deck.split("*END STEP")[0]}*END STEP\n`;
  const [expected] = printed((await calculix(refined(first, 0.01))).dat);
  const table = [[0, YIELD], [0.1, YIELD + 0.1 * H]]
    .map(([p, cauchy]) => [p, cauchy * Math.exp((1 - 2 * 0.3) * cauchy / E)]);
  const material = { ...STEEL, law: "j2", hardening: { table } };
  const { like } = await solveDeck(deck, { material, kinematics: "finite" });
  assertClose(like(expected, 0), values(expected), 1.5 * 990 / E);
});
