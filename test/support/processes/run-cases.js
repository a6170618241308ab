// Runs cases in a process of their own, where the log can be on and each warning is still to be given.
// Each case's name goes to standard error before it runs, and what they all return to standard output.
export async function runCases(cases) {
  const results = {};
  for (const [name, { run }] of Object.entries(cases)) {
    console.error(`CASE ${name}`);
    results[name] = (await run()) ?? null;
    // Warnings are printed a tick late.
    await new Promise(setImmediate);
  }
  console.log(JSON.stringify(results));
}
