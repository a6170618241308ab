// Deletes the temporary files of the `sextet` command when a signal ends it.

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

type CleanUp = () => Promise<void>;

const cleanUps: CleanUp[] = [];
let ending: Promise<never> | undefined;

/**
 * Returns undefined until a signal has come. From then on the process is about to end, so it returns
 * a promise that never settles, for callers to wait on in place of their work.
 */
export const interruption = (): Promise<never> | undefined => ending;

function end(signal: NodeJS.Signals): void {
  // The signal's listener has been removed by `once`, so the repeated signal ends the process.
  const repeat = (): unknown => process.kill(process.pid, signal);
  ending ??= new Promise(
    () => void Promise.allSettled(cleanUps.map((cleanUp) => cleanUp())).then(repeat),
  );
}

/** Has `cleanUp` run if a signal comes, before that signal ends the process. */
export function cleanUpOnSignal(cleanUp: CleanUp): void {
  if (cleanUps.push(cleanUp) > 1) return;
  for (const signal of SIGNALS) process.once(signal, () => end(signal));
}
