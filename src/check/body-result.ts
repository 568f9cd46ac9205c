// Reads what the body of a `given` returned. `false` fails a case, and so does a false in a bool tensor or in a list of
// booleans. Anything else is taken for the incidental value of an arrow function, and passes.
import { toHost } from '../backend/read.js';
import { fieldsOf } from '../core/choice.js';
import { CheckError, Fault } from '../core/errors.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { showShape, unravel } from '../tensor/shape.js';
import { isCheck } from './unrun.js';

const isBoolTensor = (value: unknown) => fieldsOf(value).dtype === 'bool' && fieldsOf(value).isDisposed !== true;

/** A body that returns one of these has built a test, and has not run it. */
function refuseUnrun(result: unknown): void {
  const { generate, run, runBeforeEach } = fieldsOf(result);
  const tag = Object.prototype.toString.call(result);
  const problem = isCheck(result)
    ? 'a check, which never ran. Call it'
    : [generate, run, runBeforeEach].every((member) => typeof member === 'function')
      ? "one of fast-check's properties, which never ran. Give it to fc.assert"
      : tag.endsWith('Generator]') && 'a generator, so none of its code ran. Take the * out of function*';
  if (problem) throw new CheckError(`given: the body returned ${problem}.`);
}

/** The place of the first false among the booleans in a result, such as `[2]`. */
async function firstFalse(result: unknown): Promise<string | undefined> {
  if (result === false) return '';
  if (Array.isArray(result)) {
    // As from `rows.map(async (row) => …)`. Each is heard out, so that none rejects unseen.
    const items: unknown[] = result.some((item) => item instanceof Promise) ? await Promise.all(result) : result;
    // In a list of mixed values, a false is data.
    if (!items.every(mayBeVerdict)) return undefined;
    for (const [i, item] of items.entries()) {
      const place = item === true ? undefined : await firstFalse(item);
      if (place !== undefined) return `[${i}]${place}`;
    }
  }
  const tensor = isBoolTensor(result) ? await toHost(result) : undefined;
  if (!isHostTensor(tensor)) return undefined;
  const position = tensor.data.findIndex((cell) => !cell);
  if (position < 0) return undefined;
  return tensor.shape.length > 0 ? showShape(unravel(position, tensor.shape)) : '';
}

const mayBeVerdict = (item: unknown): boolean =>
  typeof item === 'boolean' ||
  item === undefined ||
  isBoolTensor(item) ||
  (Array.isArray(item) && item.every(mayBeVerdict));

/** As from `a & b`, from `tensor.dataSync()` of a bool, or from a comparison mapped over a typed array. */
function isZeroOrOne(result: unknown): boolean {
  if (!Array.isArray(result) && !(ArrayBuffer.isView(result) && 'length' in result))
    return result === 0 || result === 1;
  return (result as unknown[]).every((item) => item === 0 || item === 1);
}

/** Judges the results of one body, over one run. */
export class BodyResults {
  private onlyZeroOrOne: boolean | undefined;

  /** Throws a `Fault` if the result says that the case failed. A backend's tensor must still be alive. */
  async judge(result: unknown): Promise<void> {
    this.onlyZeroOrOne = (this.onlyZeroOrOne ?? true) && isZeroOrOne(result);
    if (result === undefined || result === true) return;
    refuseUnrun(result);
    const place = await firstFalse(result);
    if (place !== undefined) throw new Fault('false', `The test returned false${place && ` at ${place}`}.`);
  }

  notes(): string[] {
    if (!this.onlyZeroOrOne) return [];
    return ['the body only ever returned 0 or 1, and a number does not fail a case. Return a boolean, or throw.'];
  }
}
