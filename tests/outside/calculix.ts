// Runs Debian's calculix-ccx.
import assert from "node:assert/strict";

/** The .dat and .frd files that CalculiX writes for a deck. */
export async function calculix(deck) {
  const cwd = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${cwd}/job.inp`, deck);
    const { stdout } = await new Deno.Command("ccx", { args: ["job"], cwd }).output();
    assert.match(new TextDecoder().decode(stdout), /Job finished/);
    const [dat, frd] = ["dat", "frd"].map((kind) => Deno.readTextFileSync(`${cwd}/job.${kind}`));
    return { dat, frd };
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

/** A mesh of one block as the elements ALL, with its sets. */
export function meshCards({ coordinates, blocks: [{ connectivity, regionOf }], sets }, type) {
  const n = connectivity.length / regionOf.length;
  const nodes = Array.from(
    { length: coordinates.length / 3 },
    (_, node) =>
      [node + 1, ...[0, 1, 2].map((i) => coordinates[3 * node + i].toExponential(12))].join(),
  );
  const elements = Array.from(regionOf, (_, e) => {
    const entries = [e, ...connectivity.subarray(n * e, n * (e + 1))].map((k) => k + 1);
    return n < 16 ? entries.join() : `${entries.slice(0, 16)},\n${entries.slice(16)}`;
  });
  const named = Object.entries(sets)
    .flatMap(([name, set]) => [`*NSET, NSET=${name}`, ...set.map((node) => node + 1)]);
  return ["*NODE", ...nodes, `*ELEMENT, TYPE=${type}, ELSET=ALL`, ...elements, ...named].join("\n");
}

/** The rows of the last block of that name in a .frd file, one for each node. */
export function nodalBlock(frd, name) {
  const block = frd.slice(frd.lastIndexOf(` -4  ${name}`)).split("\n -3")[0];
  return block.split("\n").filter((line) => line.startsWith(" -1"))
    .map((line) => line.slice(13).match(/.{12}/g).map(Number));
}
