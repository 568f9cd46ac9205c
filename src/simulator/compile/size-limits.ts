// Refuses a shader that is too large to run. Each limit is far past what a GPU's compiler takes, and short of what would
// exhaust Node's stack or memory.
import type { EntryPoint, ShaderFunction } from '../../wgsl/ir.js';
import { NotSimulated, type Span } from '../../wgsl/source.js';
import { expressionsIn } from '../../wgsl/walk.js';
import type { Code } from './code.js';
import type { Unit } from './unit.js';

export const SIZE_LIMITS = {
  /** The scalar operations of one function. Each may need a variable on the stack. */
  operations: 2 ** 16,
  /** The scalars in the arrays and private variables of all the invocations of a workgroup. */
  frameScalars: 2 ** 24,
  /** With every call inlined. No loop counts these as steps. */
  calls: 2 ** 22,
  /** Calls within calls. */
  callDepth: 128,
};

/** To be called after each statement is written. */
export function checkSize({ entry, frameSize }: Unit, code: Code, span: Span): void {
  const { operations, frameScalars } = SIZE_LIMITS;
  if (code.values > operations)
    throw NotSimulated.at(entry.source, span, `A function of more than ${operations} scalar operations`);
  const [x, y, z] = entry.workgroupSize;
  if (frameSize * x * y * z > frameScalars)
    throw NotSimulated.at(
      entry.source,
      span,
      `A workgroup with more than ${frameScalars} scalars of its invocations' own`,
    );
}

export function checkCalls({ functions, source }: EntryPoint): void {
  const { calls, callDepth } = SIZE_LIMITS;
  const below = new Map<ShaderFunction, { count: number; depth: number }>();
  for (const caller of functions) {
    const own = { count: 0, depth: 0 };
    for (const call of expressionsIn(caller.body)) {
      const callee = call.kind === 'call' && below.get(call.callee);
      if (!callee) continue;
      own.count += 1 + callee.count;
      own.depth = Math.max(own.depth, 1 + callee.depth);
      if (own.count > calls) throw NotSimulated.at(source, call.span, `A function that makes more than ${calls} calls`);
      if (own.depth > callDepth) throw NotSimulated.at(source, call.span, `Nesting of calls past ${callDepth} levels`);
    }
    below.set(caller, own);
  }
}
