// Groups a program's statements into passes over the domain, and finds the temporaries that need no array.
import { type Extent, K, type Program, type Statement, type Sweep } from '../ir/ir.js';
import { Nodes } from '../ir/nodes.js';
import { accessesOf, flatten, hull, isOffLevel, isOneLevel, isSideways, readsOf, writtenIn } from '../ir/walk.js';
import { inlineTemporaries } from './inline.js';

/** Statements that each point, or each column, can run without waiting for its neighbours. */
export interface Kernel {
  readonly name: string;
  /** One worker takes a point of the one sweep, a whole column of all the sweeps, or a point of a given level. */
  readonly unit: 'point' | 'column' | 'level';
  readonly sweeps: readonly Sweep[];
  readonly extent: Extent;
}

/** Kernels that run in turn: once, or for each level of `byLevel`. */
export interface Step {
  readonly kernels: readonly Kernel[];
  readonly byLevel?: Sweep;
}

/** How a program's statements are grouped into passes over the domain. */
export interface Schedule {
  readonly program: Program;
  readonly nodes: Nodes;
  readonly steps: readonly Step[];
  /** Temporaries that never outlive a point, and so are plain variables. */
  readonly locals: ReadonlySet<number>;
  /** Temporaries that never outlive a column. */
  readonly columnar: ReadonlySet<number>;
  /** The fields that need an array. */
  readonly stored: readonly number[];
}

/** True if either reads at an IJ offset what the other writes. */
function conflict(a: readonly Statement[], b: readonly Statement[]): boolean {
  const readsFrom = (reader: readonly Statement[], written: Set<number>) =>
    flatten(reader).some((statement) => readsOf(statement).some((read) => isSideways(read) && written.has(read.field)));
  return readsFrom(a, writtenIn(b)) || readsFrom(b, writtenIn(a));
}

function passesOf({ body }: Sweep): Statement[][] {
  const passes: Statement[][] = [];
  for (const statement of body) {
    const open = passes.at(-1);
    if (open && !conflict(open, [statement])) open.push(statement);
    else passes.push([statement]);
  }
  return passes;
}

const bodyOf = (sweeps: readonly Sweep[]) => sweeps.flatMap(({ body }) => body);

function stepsOf(program: Program, fuse: boolean): Step[] {
  const steps: Step[] = [];
  let count = 0;
  const kernel = (unit: Kernel['unit'], sweeps: readonly Sweep[], name = `pass${++count}`): Kernel => {
    const extent = bodyOf(sweeps)
      .map((statement) => statement.extent)
      .reduce(hull);
    return { name, unit, sweeps, extent };
  };
  for (const sweep of program.sweeps) {
    const passes = (fuse ? passesOf(sweep) : sweep.body.map((statement) => [statement])).map((body) => [
      { ...sweep, body },
    ]);
    const previous = steps.at(-1)?.kernels[0];
    if (sweep.order === 'parallel') steps.push({ kernels: passes.map((pass) => kernel('point', pass)) });
    else if (passes.length > 1) steps.push({ kernels: passes.map((pass) => kernel('level', pass)), byLevel: sweep });
    else if (fuse && previous?.unit === 'column' && !conflict(bodyOf(previous.sweeps), sweep.body)) {
      steps[steps.length - 1] = { kernels: [kernel('column', [...previous.sweeps, sweep], previous.name)] };
    } else steps.push({ kernels: [kernel('column', [sweep])] });
  }
  return steps;
}

export const kernelsOf = ({ steps }: Pick<Schedule, 'steps'>): Kernel[] => steps.flatMap(({ kernels }) => kernels);

/** Without `fuse`, each statement is a pass of its own, just as the language defines it. */
export function schedule(original: Program, fuse = true): Schedule {
  const nodes = new Nodes();
  const program = fuse ? inlineTemporaries(original, nodes) : original;
  const steps = stepsOf(program, fuse);
  const uses = kernelsOf({ steps }).flatMap((kernel) =>
    kernel.sweeps.flatMap((sweep) =>
      flatten(sweep.body)
        .flatMap(accessesOf)
        .map((access) => ({ kernel, sweep, access })),
    ),
  );
  const locals = new Set<number>();
  const columnar = new Set<number>();
  const stored: number[] = [];
  for (const [field, { temporary, axes }] of program.fields.entries()) {
    const own = uses.filter(({ access }) => access.field === field);
    const [first] = own;
    if (!temporary) stored.push(field);
    if (!temporary || !first) continue;
    const confined = fuse && own.every(({ kernel, access }) => kernel === first.kernel && !isSideways(access));
    const atPoint = own.every(({ sweep, access }) => sweep === first.sweep && !isOffLevel(access));
    if (confined && atPoint && (axes[K] || isOneLevel(first.sweep.levels))) locals.add(field);
    else stored.push(field);
    if (confined && axes[K] && first.kernel.unit === 'column') columnar.add(field);
  }
  return { program, nodes, steps, locals, columnar, stored };
}
