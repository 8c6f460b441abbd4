/** Names that Windows or macOS cannot hold as files or folders. */

/** A path that some system cannot hold. */
export interface NameFault {
  name: string;
  /** Continues a sentence about the name. */
  message: string;
  /** Whether this system is one of them. */
  isFatal: boolean;
}

const DEVICE = /^(CON|PRN|AUX|NUL|(COM|LPT)[1-9¹²³]) *(\.|$)/i;

/** Why Windows cannot hold one part of a path. */
function windowsFault(part: string): string | undefined {
  if (DEVICE.test(part)) return "it names a device";
  if (/[. ]$/.test(part)) return "it ends in a dot or a space";
  const forbidden = /[<>:"|?*]/.exec(part);
  return forbidden ? `it holds ${forbidden[0]}` : undefined;
}

/** The faults of relative paths that are to lie side by side, as the system `os` sees them. */
export function nameFaults(names: Iterable<string>, os: string = Deno.build.os): NameFault[] {
  const faults: NameFault[] = [];
  const folded = new Map<string, string>();
  for (const name of names) {
    const cause = name.split("/").map(windowsFault).find(Boolean);
    const fold = name.normalize("NFC").toLowerCase();
    const twin = folded.get(fold) ?? name;
    folded.set(fold, twin);
    if (cause) {
      const message = `cannot name a file or folder on Windows, since ${cause}; rename it`;
      faults.push({ name, message, isFatal: os === "windows" });
    } else if (twin !== name) {
      const message = `is the same name as "${twin}" on Windows and macOS; rename one of them`;
      faults.push({ name, message, isFatal: os === "windows" || os === "darwin" });
    }
  }
  return faults;
}
