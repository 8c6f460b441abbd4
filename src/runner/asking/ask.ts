/** What a stage says when it asks for another. It is plain JSON. */
import { stageMade } from "../../pipeline/validate.ts";
import { valueAt } from "../../pipeline/problems.ts";
import type { Path } from "../../schema/errors.ts";
import { isMapping } from "../../schema/tree.ts";
import { sha256 } from "../hash.ts";
import { decode, type Decoder, encode, type Json } from "../store/codec.ts";

/** The most asks on behalf of one task of a pipeline, at all depths together. */
export const MAX_ASKS = 10_000;

/** What to tell the user of more. */
export const TOO_MANY = `it asks for over ${MAX_ASKS} tasks; look for a loop that does not end, ` +
  "or do more in each task";

/** One request for a stage's outputs. */
export interface Ask {
  /** Equal for asks of the same stage with the same inputs. */
  id: string;
  uses: string;
  name: string;
  /** The inputs as the asker gave them. */
  inputs: Json;
  /** Where they hold mappings that a stage made, whose other keys a schema may drop. */
  made: Path[];
  /** The arrays among them, which are in the store. */
  objects: string[];
}

function partsOf(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return typeof value[0] === "number" ? [] : [...value.entries()];
  return isMapping(value) ? Object.entries(value) : [];
}

function madePlaces(value: unknown, path: Path): Path[] {
  if (path.length > 0 && isMapping(value) && stageMade.has(value)) return [path];
  return partsOf(value).flatMap(([key, part]) => madePlaces(part, [...path, key]));
}

function markMade(value: unknown): void {
  if (isMapping(value)) stageMade.add(value);
  for (const [, part] of partsOf(value)) markMade(part);
}

/**
 * An ask, and the bytes of its arrays.
 * @throws InputError if the inputs are not plain data.
 */
export function packAsk(
  { uses, name }: Pick<Ask, "uses" | "name">,
  given: Record<string, unknown>,
): { ask: Ask; objects: Map<string, Uint8Array> } {
  const { json: inputs, objects } = encode(given, false);
  const made = madePlaces(given, []);
  const id = sha256(JSON.stringify([uses, inputs, made]));
  return { ask: { id, uses, name, inputs, made, objects: [...objects.keys()] }, objects };
}

/** The inputs of an ask, as its stage's schema is to see them. */
export function unpackAsk({ inputs, made }: Ask, from: Decoder): unknown {
  const value = decode(inputs, {
    object: (hash) => from.object(hash),
    lawUrl: (name) => from.lawUrl(name),
  });
  for (const path of made) markMade(valueAt(value, path));
  return value;
}
