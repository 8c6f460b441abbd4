import assert from "node:assert/strict";
import { surface } from "./support/surface.ts";

// Each line is a heading and its names, as `surface` gave them for version 0.1.0.
const released = Deno.readTextFileSync(new URL("../fixtures/released/surface.txt", import.meta.url))
  .trim().split("\n").map((line) => line.split(":"))
  .map(([heading, names]) => [heading, names.split(" ").filter(Boolean)]);

Deno.test("no released stage, law, input, choice, output, flag or export is lost", async () => {
  const now = await surface();
  assert.ok(released.length > 300);
  const broken = released.flatMap(([heading, names]) => {
    if (!now[heading]) return [`${heading} is gone`];
    return heading.startsWith("required")
      ? now[heading].filter((name) => !names.includes(name)).map((name) =>
        `${heading}: ${name} is new`
      )
      : names.filter((name) => !now[heading].includes(name)).map((name) =>
        `${heading}: ${name} is gone`
      );
  });
  assert.deepEqual(broken, []);
});
