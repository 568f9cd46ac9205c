// Computes cheap temporaries again at each neighbour that needs them, which saves a pass through memory.
import { type Assign, FUNCTIONS, isOneOf, type Node, type Program, type Sweep, type Triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { type Nodes, nodesIn, rewriter, shifted } from '../ir/nodes.js';
import {
  assignsIn,
  fieldOf,
  flatten,
  isOffLevel,
  isSideways,
  mapRoots,
  readsOf,
  rootsOf,
  statementsOf,
  writtenIn,
} from '../ir/walk.js';

/** Past this many operations at a point, computing a value again costs more than a pass through memory. */
const MAX_NODES = 160;

const isCheap = (node: Node) =>
  node.kind === 'apply' ? !isOneOf([...FUNCTIONS, 'pow', 'atan2'], node.op) : node.kind !== 'read' || !node.level;

/** The sweep with the statement at `position` computed where it is read, or undefined if that is unsafe or dear. */
function withoutStatement(program: Program, nodes: Nodes, sweep: Sweep, position: number): Sweep | undefined {
  const statement = sweep.body[position] as Assign;
  const { field } = statement.target;
  const { temporary, edges } = fieldOf(program, field);
  if (edges.some((edge) => edge !== undefined)) return undefined;
  if (!temporary || statement.regions.length > 0 || isOffLevel(statement.target)) return undefined;
  const later = sweep.body.slice(position + 1);
  const usesIn = (statements: ReturnType<typeof flatten<Node>>) =>
    statements.flatMap(readsOf).filter((read) => read.field === field);
  const uses = usesIn(flatten(later));
  const writes = assignsIn(program.sweeps.flatMap(({ body }) => body)).filter(({ target }) => target.field === field);
  if (writes.length > 1 || uses.length < usesIn(statementsOf(program)).length) return undefined;
  if (!uses.some(isSideways) || uses.some(isOffLevel) || !nodesIn(rootsOf(statement)).every(isCheap)) return undefined;
  if (uses.some(({ component }) => statement.values.every((each) => each.component !== component))) return undefined;
  const overwritten = writtenIn(later);
  if (readsOf(statement).some((read) => overwritten.has(read.field))) return undefined;

  const values: Node[] = [];
  for (const { component, value } of statement.values) values[component] = value;
  const valueAt = (component: number, by: Triple) =>
    rewriter<Node>((node) => nodes.make(shifted(node, by, program.fields), node.dtype))(itemAt(values, component));
  const substitute = rewriter<Node>((node) =>
    node.kind === 'read' && node.field === field ? valueAt(node.component, node.offset) : nodes.make(node, node.dtype),
  );
  const replaced = later.map((each) => mapRoots(each, substitute));
  if (nodesIn(flatten(replaced).flatMap(rootsOf)).length > MAX_NODES) return undefined;
  return { ...sweep, body: [...sweep.body.slice(0, position), ...replaced] };
}

/** Computes cheap temporaries at each neighbour that needs them, so that their readers can share one pass. */
export function inlineTemporaries(original: Program, nodes: Nodes): Program {
  const adopt = rewriter<Node>((node) => nodes.make(node, node.dtype));
  const sweeps = original.sweeps.map((sweep): Sweep => ({
    ...sweep,
    body: sweep.body.map((each) => mapRoots(each, adopt)),
  }));
  const program = { ...original, sweeps };
  for (const index of sweeps.keys()) {
    for (let position = itemAt(sweeps, index).body.length - 1; position >= 0; position--) {
      const sweep = itemAt(sweeps, index);
      if (itemAt(sweep.body, position).kind !== 'assign') continue;
      sweeps[index] = withoutStatement(program, nodes, sweep, position) ?? sweep;
    }
  }
  return program;
}
