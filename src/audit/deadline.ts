// The time limit on a call to a child process.
import { readFileSync } from 'node:fs';

/** Linux counts a process's time in hundredths of a second. */
const TICK_MS = 10;
const LOOKS = 10;

/** Whether a process wants a core, and how long it has had one. Only Linux says. */
function usageOf(pid: number | undefined): { runnable: boolean; cpuMs: number } | undefined {
  try {
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return { runnable: state === 'R', cpuMs: (Number(fields[10]) + Number(fields[11])) * TICK_MS };
  } catch {
    return undefined;
  }
}

/**
 * Calls `expire` once a process has had its time, and returns a way to cancel that. Time spent waiting for a core does
 * not count, or a busy machine would pass for a hang.
 */
export function startDeadline(pid: number | undefined, timeoutMs: number, expire: () => void): () => void {
  const intervalMs = Math.ceil(timeoutMs / LOOKS);
  let spentMs = 0;
  let cpuMs: number | undefined;
  const timer = setInterval(() => {
    const usage = usageOf(pid);
    spentMs += usage?.runnable ? usage.cpuMs - (cpuMs ?? usage.cpuMs) : intervalMs;
    cpuMs = usage?.cpuMs;
    if (spentMs >= timeoutMs) expire();
  }, intervalMs);
  return () => clearInterval(timer);
}
