/** Deno's log of each path and variable that this process touches, on any thread. */
import { attempt } from "../store/files.ts";

/** Names the log's file. */
export const AUDIT_VARIABLE = "DENO_AUDIT_PERMISSIONS";

/** One line. A read and a write of a file look alike. A variable without a name means them all. */
export interface Touch {
  permission: string;
  value: string | null;
}

/** The log of this process. */
export class AuditLog {
  private readonly file: Deno.FsFile;
  /** How much of it has been passed. */
  bytes = 0;

  constructor() {
    const path = Deno.env.get(AUDIT_VARIABLE)!;
    // A Deno that a stage starts would overwrite it.
    Deno.env.delete(AUDIT_VARIABLE);
    this.file = Deno.openSync(path);
    attempt(() => Deno.removeSync(path));
  }

  /** Forgets what has been logged so far. */
  skip(): void {
    this.bytes = this.file.seekSync(0, Deno.SeekMode.End);
  }

  /** What has been logged since. */
  take(): Touch[] {
    const from = this.bytes;
    this.skip();
    if (this.bytes === from) return [];
    const bytes = new Uint8Array(this.bytes - from);
    this.file.seekSync(from, Deno.SeekMode.Start);
    for (let at = 0; at < bytes.length;) at += this.file.readSync(bytes.subarray(at)) ?? Infinity;
    const lines = new TextDecoder().decode(bytes).split("\n").filter(Boolean);
    return lines.flatMap((line) => attempt((): Touch => JSON.parse(line)) ?? []);
  }
}
