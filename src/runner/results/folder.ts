/** The results folder. It holds copies, so nothing done there can reach the cache. */
import { dirname, join } from "node:path";
import { sha256 } from "../hash.ts";
import { attempt, seal, stampOf, unseal, writeAtomically } from "../store/files.ts";
import { VERSION } from "../version.ts";

/** A file that a run put there. */
export interface Placed {
  /** Identifies what it was made from. */
  source: string;
  stamp?: string;
  sha256: string;
}

const INDEX = ".cellwise-files.json";
/** Names each file before it is written, so that a run that is killed then leaves none unlisted. */
const JOURNAL = ".cellwise-files.log";

/** Writes only what has changed, and removes what earlier runs wrote and this one did not. */
export class ResultsFolder {
  /** This run's files, by their path in the folder. */
  readonly placed = new Map<string, Placed>();
  /** A file that a killed run was about to replace is here with both its versions. */
  private readonly listed: [string, Placed][];
  private readonly earlier: Map<string, Placed>;
  private changed: boolean;

  constructor(readonly path: string) {
    const index = unseal<{ files: [string, Placed][] }>(
      attempt(() => Deno.readTextFileSync(join(path, INDEX))),
    );
    const begun = (attempt(() => Deno.readTextFileSync(join(path, JOURNAL))) ?? "").split("\n")
      .flatMap((line) => attempt((): [string, Placed][] => [JSON.parse(line)]) ?? []);
    this.listed = [...index?.files ?? [], ...begun];
    this.earlier = new Map(this.listed);
    this.changed = begun.length > 0;
  }

  /** Whether earlier runs left files. */
  get hasEarlier(): boolean {
    return this.earlier.size > 0;
  }

  /** Whether the file is there as an earlier run made it from `source`. If so, it stays. */
  keep(name: string, source: string): boolean {
    const old = this.placed.get(name) ?? this.earlier.get(name);
    const intact = old?.source === `${VERSION} ${source}` &&
      old.stamp === stampOf(join(this.path, name));
    if (intact) this.placed.set(name, old);
    return intact;
  }

  /** Puts a file in place, calling `make` only if it is not already there. */
  place(name: string, source: string, make: () => string | Uint8Array): void {
    if (!this.keep(name, source)) this.write(name, source, make());
  }

  /** Puts a file in place. */
  write(name: string, source: string, contents: string | Uint8Array): void {
    const path = join(this.path, name);
    const hash = sha256(contents);
    const line = `\n${JSON.stringify([name, { source: "", sha256: hash }])}`;
    Deno.writeTextFileSync(join(this.path, JOURNAL), line, { append: true });
    writeAtomically(path, contents);
    this.placed.set(name, { source: `${VERSION} ${source}`, stamp: stampOf(path), sha256: hash });
    this.changed = true;
  }

  /** Removes outdated files, unless the user has since changed them, and notes the rest. */
  finish(): void {
    for (const [name, { sha256: hash }] of this.listed) {
      if (this.placed.has(name) || name.split(/[/\\]/).includes("..")) continue;
      this.changed = true;
      attempt(() => {
        if (sha256(Deno.readFileSync(join(this.path, name))) !== hash) return;
        // Removing a folder that still holds something fails, which ends the climb.
        for (let path = name; path !== "."; path = dirname(path)) {
          Deno.removeSync(join(this.path, path));
        }
      });
    }
    if (this.changed) {
      writeAtomically(join(this.path, INDEX), seal({ format: 1, files: [...this.placed] }));
      attempt(() => Deno.removeSync(join(this.path, JOURNAL)));
    }
  }
}
