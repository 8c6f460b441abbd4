/** Remembers analyses by the hash of their source, so that unchanged code is never parsed again. */
import { join } from "node:path";
import { sha256 } from "../hash.ts";
import { attempt, seal, unseal, writeAtomically } from "../store/files.ts";
import type { Store } from "../store/store.ts";
import { userFolder } from "../user_folder.ts";
import { IMPORTS } from "../version.ts";
import type { Analysis } from "./analyse.ts";

/** Keeps analyses for all of a user's studies or, where that cannot be done, in one study's cache. */
export class AnalysisMemo {
  private readonly folder = userFolder("code");
  /** Changes with the analyser, so that its results never outlive it. */
  private readonly analyser = sha256(
    ["analyse.ts", "state.ts", "syntax.ts", "reach.ts"]
      .map((name) => Deno.readTextFileSync(join(import.meta.dirname!, name))) +
      IMPORTS.acorn +
      IMPORTS.sucrase,
  );
  private readonly fresh = new Map<string, Analysis>();

  constructor(private readonly store: Store) {}

  /** The analysis of a module's bytes. */
  async analyse(
    { bytes, hash }: { bytes: Uint8Array; hash: string },
    isTypeScript: boolean,
  ): Promise<Analysis> {
    const id = sha256(`${this.analyser} ${isTypeScript} ${hash}`);
    const known =
      unseal<Analysis>(attempt(() => Deno.readTextFileSync(join(this.folder!, `${id}.json`)))) ??
        this.store.readNote<Analysis>("code", id);
    if (known) return known;
    const { analyse } = await import("./analyse.ts");
    this.fresh.set(id, analyse(new TextDecoder().decode(bytes), isTypeScript));
    return this.fresh.get(id)!;
  }

  /** Writes the new analyses. */
  save(): void {
    for (const [id, analysis] of this.fresh) {
      try {
        writeAtomically(join(this.folder!, `${id}.json`), seal(analysis));
      } catch {
        this.store.writeNote("code", id, analysis);
      }
    }
    this.fresh.clear();
  }
}
