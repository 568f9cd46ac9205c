// Runs the right kernels and the planted mistakes. Each trial gives what went wrong, or undefined.
import { Falsified } from 'tensorcheck';
import { kernelCheck, type KernelCheckOptions } from 'tensorcheck/webgpu';
import { listenToLedger } from '../../src/report/ledger.js';
import { type Mistake, planted, type Subject } from './subject.js';

type Settings = Partial<KernelCheckOptions>;

export async function tryRight({ options, note }: Subject, settings: Settings): Promise<string | undefined> {
  let notes = '';
  const listener = listenToLedger((entry) => (notes = entry.notes?.join('\n') ?? ''));
  try {
    await kernelCheck({ ...options, ...settings, database: false })();
  } catch (error) {
    return `A false alarm: ${String(error)}`;
  } finally {
    listenToLedger(listener);
  }
  return !note || note.test(notes) ? undefined : `No note matches ${note}: ${notes}`;
}

export async function tryMistake(subject: Subject, mistake: Mistake, settings: Settings): Promise<string | undefined> {
  const listener = listenToLedger(() => {});
  try {
    await kernelCheck({ ...planted(subject, mistake), ...settings, database: false })();
    return 'It passed.';
  } catch (error) {
    if (!(error instanceof Falsified)) return `No check was made: ${String(error)}`;
    const { says, quotes } = mistake;
    if (!says.test(error.message)) return `The failure does not say ${says}: ${error.message}`;
    const quoted = error.message.split('\n').filter((line) => /^ +\d+ \| /.test(line));
    if (quotes && !quoted.some((line) => line.includes(quotes))) return `No line has ${quotes}: ${error.message}`;
    return undefined;
  } finally {
    listenToLedger(listener);
  }
}
