// What the conditions around a statement say, and whether some conditional writes leave a case out.
import type { Control, Node, Statement } from '../ir/ir.js';

/** A condition that is known to hold, or not to. A uniform one is the same at all points. */
export interface Fact {
  readonly about: unknown;
  readonly holds: boolean;
  readonly uniform: boolean;
}

const OPPOSITES: Partial<Record<string, string>> = { le: 'gt', ge: 'lt', ne: 'eq' };

function factOf(condition: Node, holds: boolean): Fact {
  const uniform = condition.fields.size === 0 && condition.indices.size === 0;
  if (condition.kind !== 'apply') return { about: condition, holds, uniform };
  const [operand] = condition.args;
  if (condition.op === 'not' && operand) return factOf(operand, !holds);
  const opposite = OPPOSITES[condition.op];
  const about = `${opposite ?? condition.op} ${condition.args.map(({ id }) => id).join()}`;
  return { about, holds: opposite ? !holds : holds, uniform };
}

export interface Guarded {
  readonly statement: Statement;
  readonly facts: readonly Fact[];
  /** The `if` of a run-time interval around it that is the same in all columns. That is evaluated, and so is not among the facts. */
  readonly interval?: Control;
}

/** Each statement, with what is known where it runs. */
export function withFacts(body: readonly Statement[], facts: readonly Fact[] = []): Guarded[] {
  return body.flatMap((statement): Guarded[] => {
    if (statement.kind === 'assign') return [{ statement, facts }];
    if (statement.isInterval && statement.condition.fields.size === 0 && statement.condition.indices.size === 1)
      return withFacts(statement.body, facts).map((inner) => ({ ...inner, interval: statement }));
    const { condition } = statement;
    const branch = (inner: readonly Statement[], holds: boolean) => {
      if (condition.kind === 'constant' && Boolean(condition.value) === holds) return withFacts(inner, facts);
      const fact = statement.kind === 'if' ? factOf(condition, holds) : { about: statement, holds, uniform: false };
      return withFacts(inner, [...facts, fact]);
    };
    return [{ statement, facts }, ...branch(statement.body, true), ...branch(statement.otherwise, false)];
  });
}

/** Whether one of the writes has happened, however the conditions that are not known turn out. */
export function covered(writes: readonly (readonly Fact[])[], known: readonly Fact[]): boolean {
  const lookUp = ({ about }: Fact) => known.find((fact) => fact.about === about)?.holds;
  const possible = writes.filter((facts) => facts.every((fact) => lookUp(fact) !== !fact.holds));
  const doubts = possible.map((facts) => facts.find((fact) => lookUp(fact) === undefined));
  const [doubt] = doubts;
  if (!doubt || doubts.includes(undefined)) return doubts.length > 0;
  return [false, true].every((holds) => covered(possible, [...known, { ...doubt, holds }]));
}
