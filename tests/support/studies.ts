import { Project, stageSource } from "./project.ts";

/** A study with one stage for each of `bodies`, which give the output `y`. */
export function studyOf(bodies, files = {}) {
  const names = Object.keys(bodies);
  return new Project({
    ...files,
    ...Object.fromEntries(names.map((name) => {
      const [body, head] = [bodies[name]].flat();
      return [`${name}.ts`, stageSource(body, { head })];
    })),
    "study.yaml": `stages:\n${
      names.map((name) => `  ${name}: { uses: ./${name}.ts, with: { x: =x } }\n`).join("")
    }params: { x: 1 }`,
  });
}

export const valuesOf = ({ stages }) =>
  Object.fromEntries(Object.entries(stages).map(([name, { values }]) => [name, values.y]));
export const all = (bodies, y) => Object.fromEntries(Object.keys(bodies).map((name) => [name, y]));
