/** What the cache holds of one task. */
import type { Path } from "../../schema/errors.ts";
import { sha256 } from "../hash.ts";
import type { Json } from "./codec.ts";

/** The format of the cache's files. */
export const CACHE_FORMAT = 1;

/**
 * The format of the entry of a task that asked for others or read by itself. Its key covers that, so
 * a version that knows only format 1 never comes upon it, and the two can share a cache.
 */
const ASKER_FORMAT = 2;

/** Everything that a task's result depends on. Its hash is the task's key. */
export interface Manifest {
  format: number;
  /** The reduced inputs, with sorted keys. */
  inputs: Json;
  /** The hash of the stage's code listing, which is an object in the store. */
  code: string;
  /** The same for each law among the inputs. */
  laws: Record<string, string>;
  /** Once it is known: the hash of the keys and outcomes of the tasks that it asked for. */
  asked?: string;
  /** Once it is known: the state of each file and variable that its code read by itself. */
  read?: Facts;
}

/** The key of a task. */
export function keyOf(manifest: Manifest): string {
  return sha256(JSON.stringify(manifest));
}

/** The key that a task has before it asks for or reads anything. */
export function ownKeyOf({ inputs, code, laws }: Manifest): string {
  return keyOf({ format: CACHE_FORMAT, inputs, code, laws });
}

/**
 * Why a task has no result, or one that it rejected. All kinds but "other" follow from its inputs
 * and code, and so would happen again.
 */
export interface Failure {
  kind: "input" | "solver" | "rejected" | "other";
  message: string;
  /** The input at fault, if the message continues a sentence about it. */
  path?: Path;
}

/** What a task keeps of one that it asked for. */
export interface AskNote {
  name: string;
  uses: string;
  /** Absent if its inputs were refused. */
  key?: string;
  /** The hash of its values and files, if it has any. */
  outputs?: string;
  failure?: Failure;
  /** The hash of each file that its inputs name, by its path from the pipeline's folder. */
  inputFiles?: Record<string, string>;
}

/** The manifest of a task once it has had its answers. */
export function withAsks(manifest: Manifest, asks?: AskNote[]): Manifest {
  if (!asks) return manifest;
  const outcomes = asks.map(({ key, outputs, failure }) => JSON.stringify([key, outputs, failure]));
  return { ...manifest, format: ASKER_FORMAT, asked: sha256(outcomes.sort().join()) };
}

/** The manifest of a task once it is known what it read by itself. */
export function withReads(manifest: Manifest, read: Facts): Manifest {
  return Object.keys(read).length > 0 ? { ...manifest, format: ASKER_FORMAT, read } : manifest;
}

/** What a result rests on besides its inputs and code, by name; see `asking/facts.ts`. */
export type Facts = Record<string, string>;

/** Adds to `facts`. One that was found in two states never holds. */
export function addFacts(facts: Facts, ...more: (Facts | undefined)[]): Facts {
  for (const [name, state] of more.flatMap((some) => Object.entries(some ?? {}))) {
    facts[name] = (facts[name] ?? state) === state ? state : "unsettled";
  }
  return facts;
}

/** What a stage produced. */
export interface Product {
  values: Record<string, Json>;
  /** The hash of each result file, by name. */
  files: Record<string, string>;
  warnings: string[];
  /** Why the stage failed although it has outputs. */
  rejected?: string;
  /** The seconds that the stage measured, by name. */
  timings?: Record<string, number>;
}

/** The hash of a task's values and files together. */
export function outputsHash({ values, files }: Product): string {
  return sha256(JSON.stringify([values, files]));
}

/** Whether a stage may give a file this name: relative, visible, and valid on every system. */
export function isResultName(name: string): boolean {
  const isSafe = (part: string): boolean => /^[^\p{Cc}\\:*?"<>|]+$/u.test(part) && part[0] !== ".";
  return name.length <= 200 && name.split("/").every(isSafe);
}

/** A finished task. */
export interface Entry extends Product {
  format: number;
  key: string;
  manifest: Manifest;
  /** The hash of the values and files together. */
  outputs: string;
  /** Every object that the values and files need. */
  objects: string[];
  /** The run that computed it, how long that took without any waiting, and with how many threads. */
  run: string;
  seconds: number;
  cpuSeconds?: number;
  threads: number;
  /** When it ended, in ISO 8601. */
  ended?: string;
  /** The tasks that it asked for itself, and the facts behind it and those at all depths. */
  asks?: AskNote[];
  facts?: Facts;
}

/** The objects that describe a task's code. */
export function listingsOf({ code, laws }: Manifest): string[] {
  return [code, ...Object.values(laws)];
}
