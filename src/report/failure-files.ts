// Writes the HTML page about a failure and its .npy files.
import { join } from 'node:path';
import { digest } from '../core/digest.js';
import { messageOf } from '../core/errors.js';
import type { Failure } from '../core/minimize.js';
import { isPlainObject } from '../core/options.js';
import { writeAtomically } from '../core/text-file.js';
import { type AnyTensor, isHostTensor } from '../tensor/host-tensor.js';
import { DiagnosticError, differenceIn, isHazard } from '../verdict/diagnostic.js';
import { type Account, describeError } from './falsified.js';
import { marksOf } from './hazards.js';
import { showInputs } from './inputs.js';
import { encodeNpy } from './npy.js';
import type { Listing } from './page/listing.js';
import { renderPage } from './page/page.js';
import { showBackend } from './summary.js';

/** Each tensor among the inputs, by its path, such as `args[0]`. */
function namedTensors(value: unknown, path = '', parents: readonly unknown[] = []): [string, AnyTensor][] {
  if (isHostTensor(value)) return [[path, value]];
  if (parents.includes(value) || !(Array.isArray(value) || isPlainObject(value))) return [];
  const pathTo = (key: string) => (Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key);
  return Object.entries(value).flatMap(([key, item]) => namedTensors(item, pathTo(key), [...parents, value]));
}

/** Only letters and digits of a user's text reach a file's name. */
const slug = (text: string, fallback: string) =>
  (
    text
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join('-') ?? fallback
  ).slice(0, 60);

/**
 * Writes the page about a failure, and beside it each tensor as a .npy file. Gives a line for the failure's message.
 * It never throws, since the failure itself matters more.
 */
export function writeFailureFiles(
  folder: string,
  title: string,
  listings: readonly Listing[],
  failure: Failure<unknown>,
  account: Account,
): string {
  const { error, value } = failure;
  const found = error instanceof DiagnosticError ? error.diagnostic : undefined;
  const difference = found && differenceIn(found);
  const stem = join(folder, `${slug(title, 'check')}-${digest(account.replay)}`);
  try {
    const tensors = new Map(namedTensors(value));
    const files = new Map<string, AnyTensor>(
      difference
        ? [
            ['expected', difference.expected],
            ['actual', difference.actual],
          ]
        : [],
    );
    for (const [path, tensor] of tensors) {
      let name = slug(path, 'input');
      while (files.has(name)) name += '_';
      files.set(name, tensor);
    }
    for (const [name, tensor] of files) writeAtomically(`${stem}.${name}.npy`, encodeNpy(tensor));
    const message = describeError(error);
    const backends = account.summary.backends.map(showBackend);
    const { command } = account;
    const marks = found && isHazard(found) ? marksOf(found) : [];
    writeAtomically(
      `${stem}.html`,
      renderPage({
        title,
        message,
        difference,
        tensors,
        inputs: showInputs(value),
        backends,
        listings,
        marks,
        command,
      }),
    );
    return `Report: ${stem}.html${files.size > 0 ? ', with the tensors beside it as .npy files' : ''}`;
  } catch (problem) {
    return `The report was not written (${messageOf(problem)}). Set report to a folder that can be written.`;
  }
}
