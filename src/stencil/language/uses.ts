// Catches JavaScript's own `if`, `while`, `?:`, `&&`, `||` and `!` on an expression, which is an object and so always
// true. Where the source shows one, the definition is refused. Elsewhere the only sign is a value that nothing used.
import { showPlace } from '../../check/call-sites.js';
import { resultUseAt } from '../../check/result-use.js';
import { show } from '../../core/options.js';
import { Site, StencilError } from '../ir/site.js';

export const ALWAYS_TRUE =
  'To JavaScript a stencil expression is an object, and always true. ' +
  'Write s.if, s.while, a.select(b, c), a.and(b), a.or(b), a.not() or a.eq(b).';

/** Whether each condition and symbol was used, by what a note calls it. */
export type Usage = ReadonlyMap<string, boolean>;

/** Thousands of times what a large stencil has, and few enough to be reached before the memory is full. */
const MOST = { expressions: 1_000_000, statements: 100_000 };

function refuseIfTested(site: Site, isCallee: (name: string) => boolean): void {
  const { place } = site;
  if (place && resultUseAt(place, isCallee) === 'tested')
    throw new StencilError(
      `This expression is tested by JavaScript, while the definition is traced. ${ALWAYS_TRUE}`,
      site,
    );
}

/** The expressions of one tracing, and which of them went into another or into a statement. */
export class Uses {
  private readonly unused = new Map<object, Site>();
  /** The conditions and the symbols, with what a note calls each. Other formulas are often left over on purpose. */
  private readonly watched = new Map<object, string>();
  private readonly counts = { expressions: 0, statements: 0 };

  /** Ends a JavaScript loop on an expression, which would go on until the process died. */
  count(kind: keyof typeof MOST): void {
    if (++this.counts[kind] <= MOST[kind]) return;
    throw new StencilError(
      `The definition has made ${MOST[kind].toLocaleString('en')} ${kind}, so a loop in it seems not to end. ${ALWAYS_TRUE}`,
    );
  }

  made(expression: object): void {
    this.count('expressions');
    this.unused.set(expression, new Site());
  }

  used(expression: object): void {
    this.unused.delete(expression);
  }

  /** A condition is looked up at once, since `a || b` goes on to use `a`, and `while (a)` does not end. */
  madeCondition(expression: object, method: string): void {
    const site = this.unused.get(expression) ?? new Site();
    const { place } = site;
    refuseIfTested(site, (name) => name === method);
    if (place) this.watched.set(expression, `the condition at ${showPlace(place)}:${place.column}`);
  }

  tookSymbol(expression: object, name: string): void {
    this.watched.set(expression, `the symbol ${show(name)}`);
  }

  /** For when the tracing is over. A condition that was traced several times counts as used if it was once. */
  close(builder: object): Usage {
    const usage = new Map<string, boolean>();
    for (const [expression, site] of this.unused)
      if (!this.watched.has(expression)) refuseIfTested(site, (name) => name in expression || name in builder);
    for (const [expression, label] of this.watched)
      usage.set(label, usage.get(label) === true || !this.unused.has(expression));
    return usage;
  }
}
