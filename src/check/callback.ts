// The one rule by which a user's callback gives a verdict, be it the body of a `given` or a kernel's `verify`. It fails a
// case by throwing, by an `assertClose` that fails whether or not it is awaited, or by returning false, a list of
// booleans with a false in it, or such a bool tensor. Any other value is taken for the incidental one of an arrow function.
import { toHost } from '../backend/read.js';
import { isDiscard } from '../core/assume.js';
import { fieldsOf } from '../core/choice.js';
import { CheckError } from '../core/errors.js';
import { errorFor } from '../report/faults.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { showShape, unravel } from '../tensor/shape.js';
import { diagnostic, type Note } from '../verdict/diagnostic.js';
import { awaitingAssertions, type Compared } from './assert-close.js';
import { isCheck } from './unrun.js';

const isBoolTensor = (value: unknown) => fieldsOf(value).dtype === 'bool' && fieldsOf(value).isDisposed !== true;

/** A callback that returns one of these has built a test, and has not run it. */
function refuseUnrun(subject: string, result: unknown): void {
  const { generate, run, runBeforeEach } = fieldsOf(result);
  const tag = Object.prototype.toString.call(result);
  const problem = isCheck(result)
    ? 'a check, which never ran. Call it'
    : [generate, run, runBeforeEach].every((member) => typeof member === 'function')
      ? "one of fast-check's properties, which never ran. Give it to fc.assert"
      : tag.endsWith('Generator]') && 'a generator, so none of its code ran. Take the * out of function*';
  if (problem) throw new CheckError(`${subject} returned ${problem}.`);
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

/** What came of one call. */
export interface Heard extends Compared {
  /** Present if it failed. */
  readonly failure?: { readonly error: unknown };
}

/** Hears the verdicts of one callback, over one run of a check. */
export class Callback {
  private onlyZeroOrOne: boolean | undefined;

  constructor(
    /** The function that the user called. */
    private readonly where: string,
    /** Such as `the body`. */
    private readonly name: string,
  ) {}

  private async judge(result: unknown): Promise<void> {
    this.onlyZeroOrOne = (this.onlyZeroOrOne ?? true) && isZeroOrOne(result);
    if (result === undefined || result === true) return;
    refuseUnrun(`${this.where}: ${this.name}`, result);
    const place = await firstFalse(result);
    if (place !== undefined) throw errorFor(diagnostic('returned-false', { place }));
  }

  /** A backend's tensors must be alive until it settles. It rejects only if the case is set aside, or cannot be checked. */
  async hear(call: () => unknown): Promise<Heard> {
    const compared: Compared = { outputs: [], data: [], hasOwnExpectation: false };
    try {
      await awaitingAssertions(async () => this.judge(await call()), compared);
      return compared;
    } catch (error) {
      if (error instanceof CheckError || isDiscard(error)) throw error;
      return { ...compared, failure: { error } };
    }
  }

  notes(): Note[] {
    return this.onlyZeroOrOne ? [diagnostic('numeric-verdict', { callback: this.name })] : [];
  }
}
