// What the writers of the reference's code share: facts about the program, and a supply of variable names.
import type { Code } from '../codegen/code.js';
import { Names } from '../codegen/names.js';
import type { Node, Program } from '../ir/ir.js';
import { nodesOf, writtenBy } from '../ir/walk.js';
import { decisiveIn, laterAdditions } from './sums.js';

/** A number as an operand. */
export const numberText = (value: number): string => (value < 0 ? `(${value})` : String(value));

export class Analysis {
  readonly names: Names;
  readonly written: ReadonlySet<number>;
  /** The values on which a decision depends. An exact one of these has no error, so that ties are decided. */
  readonly decisive: ReadonlySet<Node>;
  /** For each stored sum, how many additions of later statements it may be merged with. */
  readonly later: ReadonlyMap<Node, number>;
  private count = 0;

  constructor(
    readonly program: Program,
    /** Whether the shaken runs go along with the intervals. */
    readonly shaken: boolean,
  ) {
    this.names = new Names(program);
    this.written = writtenBy(program);
    this.decisive = decisiveIn(program, nodesOf(program));
    this.later = laterAdditions(program);
  }

  freshName(prefix = 'x'): string {
    return `${prefix}${++this.count}`;
  }

  /** Declares a variable, and gives its name. */
  bind(code: Code, text: string): string {
    const name = this.freshName();
    code.line(`let ${name} = ${text};`);
    return name;
  }
}
