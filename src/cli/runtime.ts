/** Refuses a Deno that lacks what the runner needs. It is evaluated before any other module. */
if (!("tryLockSync" in Deno.FsFile.prototype)) {
  console.error(
    `cellwise: Deno ${Deno.version.deno} is too old, since it cannot try a file lock; ` +
      'install Deno 2.9 or later, for example with "deno upgrade"',
  );
  Deno.exit(2);
}
