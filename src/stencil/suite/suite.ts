// `stencilSuite`: turns a stencil and its options into tests.
import { framesAbove } from '../../check/call-sites.js';
import { dropsNewTests, enterFramework, insideTest } from '../../check/framework.js';
import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { record, warn } from '../../report/ledger.js';
import type { Skip } from '../../report/summary.js';
import type { Pair } from '../ir/ir.js';
import type { Symbols } from '../symbols.js';
import { dtypeObstacle } from '../targets/index.js';
import { implementationCheck, type StencilCheck, validationCheck } from './checks.js';
import { checkHalos, checkRunnable, tryCompiling } from './generation.js';
import { checkEditChanges } from './no-effect.js';
import { readOptions, type StencilSuiteOptions } from './options.js';

/** A test with no `run` is pending, and its title says why. `skip` is what the closing table says of it. */
export type SuiteTest = { readonly title: string; readonly skip?: Skip } & (
  | { readonly kind: 'generation'; readonly run?: (context?: unknown) => Promise<void> }
  | { readonly kind: 'implementation' | 'validation'; readonly run?: StencilCheck }
);

/** The tests of a suite, apart from any framework. */
export function testsOf(name: string, options: StencilSuiteOptions): SuiteTest[] {
  const { plan, variants, subjects } = readOptions(name, options);
  return variants.flatMap((variant) => {
    const tests = subjects.flatMap((subject): SuiteTest[] => {
      const obstacle = dtypeObstacle(subject.engine, subject.backend.name, variant.stored);
      const titled = (claim: string) =>
        `${subject.name} [${variant.label}] ${claim}${obstacle ? ` (skipped: ${obstacle})` : ''}`;
      const check = implementationCheck(plan, variant, subject);
      // No named parameter: mocha would take it for a `done` callback.
      async function generate(this: unknown, ...context: unknown[]) {
        const { skip = warn } = enterFramework(this, context[0]);
        checkHalos(variant);
        checkRunnable(variant, plan.domainRange);
        const reason = await tryCompiling(subject, variant, options.timeoutMs);
        if (reason) skip(reason);
        else checkEditChanges(subject, variant);
      }
      return [
        {
          kind: 'generation',
          title: titled('generation: compiles, with the declared halos'),
          run: obstacle ? undefined : generate,
        },
        {
          kind: 'implementation',
          title: titled('implementation: matches the reference'),
          run: obstacle ? undefined : check,
          skip: obstacle ? { name: subject.backend.name, reason: `${obstacle}.` } : undefined,
        },
      ];
    });
    if (!options.validation) return tests;
    const run = validationCheck(plan, variant, options.validation);
    return [...tests, { kind: 'validation', title: `validation [${variant.label}] agrees with the definition`, run }];
  });
}

type Register = (title: string, body?: () => unknown) => unknown;

/** Tells the closing table when mocha reaches it, so that a test which `--grep` leaves out is not counted. */
function skipping(skip: Skip) {
  return function (this: { skip(): never }) {
    record({ outcome: 'skipped', runs: 0, discarded: 0, seed: 0, backends: [], skipped: [skip] });
    this.skip();
  };
}

/** Enough to get from a user's helper functions out to the runner. */
const FRAMES = 24;

/** Under mocha and node:test such tests may yet run, and jest refuses them itself, so there this only warns. */
function checkNotInTest(name: string): void {
  const start = `stencilSuite(${show(name)}) registers tests, and was called while a test or a hook was running`;
  const remedy = 'Call it at the top level of the file, or inside describe.';
  if (dropsNewTests()) throw new CheckError(`${start}, so they would never run. ${remedy}`);
  if (insideTest(framesAbove(stencilSuite, FRAMES)) !== 'no') warn(`${start}, so they may never run. ${remedy}`);
}

/**
 * Registers a stencil's tests with the global `describe` and `it`. For each backend, dtype and enumerated global there
 * is a generation test and an implementation test. A failure shrinks the domain, the padding and the data. By default
 * it runs on `cpu()` and `webgpu()`, with up to 2 cells of padding and bounds that are derived for each cell.
 *
 * @example
 * ```ts
 * import { field, stencilSuite } from 'tensorcheck/stencil';
 *
 * stencilSuite('Slope1D', {
 *   dtypes: ['float32'],
 *   domainRange: [[1, 20]],
 *   symbols: { u: field({ edges: 'periodic' }), out: field() },
 *   definition: ({ u, out }, s) => s.parallel(() => out.set(u.at(1).sub(u.at(-1)).div(2))),
 * });
 * ```
 */
export function stencilSuite<S extends Symbols, const R extends readonly Pair[]>(
  name: string,
  options: StencilSuiteOptions<S, R>,
): void {
  const tests = testsOf(name, options as unknown as StencilSuiteOptions);
  const { describe, it } = globalThis as { describe?: Register; it?: Register & { skip?: Register } };
  if (typeof describe !== 'function' || typeof it !== 'function') {
    throw new Error(
      'stencilSuite needs the global functions describe and it, and there are none. ' +
        'Run this file with mocha, or with vitest --globals. To use a stencil outside a suite, call compileStencil.',
    );
  }
  checkNotInTest(name);
  describe(name, function (this: { addTest?: unknown } | undefined) {
    const isMocha = typeof this?.addTest === 'function';
    // A test that cannot run is pending, with the reason in its title. Only mocha has `this.skip`; elsewhere `it.skip`
    // takes a body that is never called.
    for (const { title, run, skip } of tests) {
      if (run) it(title, run);
      else if (skip && isMocha) it(title, skipping(skip));
      else if (it.skip) it.skip(title, () => {});
      else it(title);
    }
  });
}
