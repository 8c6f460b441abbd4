// Every name that a user's pipeline, script or command line can depend on.
import { commonFields, describeAll } from "../../src/cli/catalogue.ts";
import { createProgram } from "../../src/cli/program.ts";
import { fieldsOf } from "../../src/pipeline/describe.ts";
import { pipelineFile } from "../../src/pipeline/format.ts";

/** A field's name, and that name with each word that its type allows. */
function namesOf(fields = []) {
  return fields.flatMap(({ name, type }) => {
    const choices = type.split(" or ").filter((word) => /^[\w-]+$/.test(word));
    return [name, ...choices.length > 1 ? choices.map((choice) => `${name}=${choice}`) : []];
  });
}

function commandsOf(command, path) {
  const flags = command.options.flatMap(({ short, long }) => [short, long]).filter(Boolean);
  return [
    [`command ${path}`, flags],
    ...command.commands.flatMap((inner) => commandsOf(inner, `${path} ${inner.name()}`)),
  ];
}

/** The names, under headings such as "inputs solve/cell". */
export async function surface() {
  const api = Deno.readTextFileSync(new URL("../../src/mod.ts", import.meta.url));
  const lists = [...api.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].map(([, list]) => list);
  const modules = [...await describeAll("stage"), ...await describeAll("law")];
  return Object.fromEntries([
    ["exports", lists.join().replaceAll("type ", "").match(/\w+/g)],
    ["pipeline", namesOf(fieldsOf(pipelineFile))],
    ["material", namesOf(commonFields())],
    ...commandsOf(createProgram({}), "cellwise"),
    ...modules.flatMap(({ name, inputs, outputs }) => [
      [`inputs ${name}`, namesOf(inputs)],
      [
        `required ${name}`,
        inputs.filter((one) => one.required && /^\w+$/.test(one.name)).map((one) => one.name),
      ],
      ...outputs ? [[`outputs ${name}`, namesOf(outputs)]] : [],
    ]),
  ]);
}
