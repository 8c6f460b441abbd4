/** Turns values into JSON, with typed arrays set aside as objects named by their hash. */
import { Measured } from "../../expression/units.ts";
import { formatPath, isMapping } from "../../schema/tree.ts";
import { InputError, type Path } from "../../schema/errors.ts";
import { sha256 } from "../hash.ts";

/** A JSON value. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** Stands in JSON for a typed array, whose little-endian bytes are the object `sha256`. */
export type ArrayReference = { $array: keyof typeof ARRAYS; length: number; sha256: string };

const ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Int16Array,
  Int8Array,
  Uint32Array,
  Uint16Array,
  Uint8Array,
} as const;

/** A value as JSON, and what it refers to. */
export interface Encoded {
  json: Json;
  /** The bytes of its typed arrays, by hash. */
  objects: Map<string, Uint8Array>;
  /** The names of the laws in it. */
  laws: Set<string>;
}

/** Hashes of arrays that are known not to change. */
export const knownHashes = new WeakMap<ArrayBufferView, string>();

/** The hash of an input file's bytes, computed once. */
export function hashOfInput(bytes: Uint8Array): string {
  if (!knownHashes.has(bytes)) knownHashes.set(bytes, sha256(bytes));
  return knownHashes.get(bytes)!;
}

/** The names of the laws in a piece of JSON. */
export function lawsIn(json: Json, laws = new Set<string>()): Set<string> {
  if (typeof json !== "object" || json === null) return laws;
  if (!Array.isArray(json) && typeof json.$law === "string") laws.add(json.$law);
  for (const part of Array.isArray(json) ? json : Object.values(json)) lawsIn(part, laws);
  return laws;
}

/** Whether a piece of JSON stands for a typed array. */
export function isArrayReference(json: unknown): json is ArrayReference {
  return isMapping(json) && "$array" in json;
}

/**
 * Encodes plain data.
 * @param canonical Whether to sort keys, so that their order cannot matter, and to trust
 * `knownHashes`.
 */
export function encode(root: unknown, canonical: boolean): Encoded {
  const objects = new Map<string, Uint8Array>();
  const laws = new Set<string>();
  const path: (string | number)[] = [];
  const refuse = (what: string): never => {
    throw new InputError(
      `${formatPath(path as Path) || "the value"} is ${what}; only finite numbers, text, true, ` +
        `false, null, lists, mappings and typed arrays can be stored`,
    );
  };
  const array = (view: ArrayBufferView): Json => {
    const type = (Object.keys(ARRAYS) as (keyof typeof ARRAYS)[])
      .find((name) => view instanceof ARRAYS[name]) ?? refuse(`a ${view.constructor.name}`);
    let bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    if (view.buffer instanceof SharedArrayBuffer) bytes = bytes.slice();
    const hash = (canonical && knownHashes.get(view)) || sha256(bytes);
    objects.set(hash, bytes);
    return { $array: type, length: (view as Uint8Array).length, sha256: hash };
  };
  const at = (key: string | number, value: unknown): Json => {
    if (path.push(key) > 500) refuse("nested without end");
    const json = visit(value);
    path.pop();
    return json;
  };
  const visit = (value: unknown): Json => {
    if (typeof value === "number") return Number.isFinite(value) ? value + 0 : refuse(`${value}`);
    if (value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (Array.isArray(value)) return Array.from(value, (item, i) => at(i, item));
    if (ArrayBuffer.isView(value)) return array(value);
    if (value instanceof Measured) return value.value;
    if (!isMapping(value)) return refuse(value ? `a ${value.constructor?.name}` : "undefined");
    if ("$array" in value) refuse('a mapping with the reserved key "$array"');
    const isLaw = typeof value.$law === "string" && laws.add(value.$law);
    const keys = Object.keys(value).filter((key) =>
      value[key] !== undefined && !(isLaw && key === "$url")
    );
    return Object.fromEntries(
      (canonical ? keys.sort() : keys).map((key) => [key, at(key, value[key])]),
    );
  };
  return { json: visit(root), objects, laws };
}

/** What decoding needs from outside. */
export interface Decoder {
  object(hash: string): Uint8Array;
  lawUrl(name: string): string;
  /** Sees each mapping that is made. */
  made?(mapping: object): void;
}

/** The value that `json` stands for. */
export function decode(json: Json, decoder: Decoder): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map((item) => decode(item, decoder));
  if (isArrayReference(json)) {
    let bytes = decoder.object(json.sha256);
    if (bytes.byteOffset % 8 !== 0) bytes = new Uint8Array(bytes);
    const view = new ARRAYS[json.$array](
      bytes.buffer as ArrayBuffer,
      bytes.byteOffset,
      json.length,
    );
    knownHashes.set(view, json.sha256);
    return view;
  }
  const mapping = Object.fromEntries(
    Object.entries(json).map(([key, inner]) => [key, decode(inner, decoder)]),
  );
  if (typeof json.$law === "string") mapping.$url = decoder.lawUrl(json.$law);
  decoder.made?.(mapping);
  return mapping;
}

/** Like `decode`, but each part of a mapping is read only when it is asked for. */
export function decodeLazily(json: Json, decoder: Decoder): unknown {
  if (!isMapping(json) || isArrayReference(json) || "$law" in json) return decode(json, decoder);
  const parts = Object.entries(json).map(([name, part]) => {
    let value: unknown;
    return [name, { enumerable: true, get: () => value ??= decode(part as Json, decoder) }];
  });
  const mapping = Object.defineProperties({}, Object.fromEntries(parts));
  decoder.made?.(mapping);
  return mapping;
}

/** Stored values as users see them: a material names its `law`, an array its type and hash. */
export function printable(json: Json): Json {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return typeof json[0] === "number" ? json : json.map(printable);
  return Object.fromEntries(
    Object.entries(json).map((
      [key, inner],
    ) => [key.replace(/^\$(law|array)$/, "$1"), printable(inner)]),
  );
}
