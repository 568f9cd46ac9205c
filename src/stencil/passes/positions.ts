// Spells out which cell a read means where its field has edges or a scale, as integer expressions of the point's
// indices. The reference and the targets then need to know of neither.
import { isFloat } from '../ir/dtypes.js';
import { cellsRead, isScaled } from '../ir/grid.js';
import { type Axis, type EdgeRule, K, type Node, type Op, type Pair, type Program, type Read } from '../ir/ir.js';
import { type Scale, type Statement, type Sweep, type Triple, triple, type Typed } from '../ir/ir.js';
import { Nodes, rewriter } from '../ir/nodes.js';
import { StencilError } from '../ir/site.js';
import { fieldOf, mapRoots, nameOf } from '../ir/walk.js';
import { toScalar } from '../../tensor/dtype.js';
import { extentOnK } from './levels.js';

const ANYWHERE: Pair = [-Infinity, Infinity];

/** Builds index arithmetic. Each `beyond` is how far an index may lie from the first and from the last cell. */
class Arithmetic {
  constructor(private readonly nodes: Nodes) {}

  apply(op: Op, ...operands: (Node | number)[]): Node {
    const args = operands.map((each) => (typeof each === 'number' ? this.nodes.constant(each, 'int32') : each));
    return this.nodes.apply(op, args, op === 'lt' || op === 'ge' || op === 'and' ? 'bool' : 'int32');
  }

  plus(node: Node, amount: number): Node {
    return amount === 0 ? node : this.apply(amount > 0 ? 'add' : 'sub', node, Math.abs(amount));
  }

  index(axis: Axis, offset: number): Node {
    return this.nodes.make({ kind: 'index', axis, offset }, 'int32');
  }

  /** How many cells a field has over the domain. */
  cells(axis: Axis, { finer, coarser }: Scale): Node {
    const side = this.nodes.make({ kind: 'side', axis }, 'int32');
    if (coarser > 1) return this.apply('div', this.plus(side, coarser - 1), coarser);
    return finer > 1 ? this.apply('mul', side, finer) : side;
  }

  /** The index in a field's own grid. */
  scaled(axis: Axis, { finer, coarser }: Scale, offset: number, beyond: Pair): Node {
    if (finer > 1) return this.plus(this.apply('mul', this.index(axis, 0), finer), offset);
    if (coarser === 1) return this.index(axis, offset);
    // A quotient is truncated, so the dividend is first lifted clear of the negative numbers.
    const lift = Math.max(0, -beyond[0]);
    return this.plus(this.apply('div', this.index(axis, offset + lift * coarser), coarser), -lift);
  }

  /** The index from 0 to `cells - 1` that stands for any index. */
  folded(rule: EdgeRule, index: Node, cells: Node, [first, last]: Pair): Node {
    const lastCell = this.plus(cells, -1);
    if (rule === 'clamp' || (first >= -1 && last <= 1)) {
      // One cell past the end is by far the most common case, and needs no division.
      const [before, after] =
        rule === 'periodic'
          ? [lastCell, 0]
          : rule === 'mirror'
            ? [this.apply('min', lastCell, 1), this.apply('max', this.plus(cells, -2), 0)]
            : [0, lastCell];
      const notBefore = first < 0 ? this.apply('select', this.apply('lt', index, 0), before, index) : index;
      return last > 0 ? this.apply('select', this.apply('lt', index, cells), notBefore, after) : notBefore;
    }
    if (rule === 'periodic') return this.apply('mod', index, cells);
    const period =
      rule === 'mirror' ? this.apply('max', this.apply('mul', lastCell, 2), 1) : this.apply('mul', cells, 2);
    const phase = this.apply('mod', index, period);
    return this.apply('min', phase, this.apply('sub', this.plus(period, rule === 'mirror' ? 0 : -1), phase));
  }

  isInside(index: Node, cells: Node, [first, last]: Pair): Node {
    const tests = [
      ...(first < 0 ? [this.apply('ge', index, 0)] : []),
      ...(last > 0 ? [this.apply('lt', index, cells)] : []),
    ];
    return tests.reduce((all, test) => this.apply('and', all, test));
  }
}

/** Places the reads of one statement, which runs over `extent` on each axis. */
function placer(program: Program, nodes: Nodes, { site }: Statement, extent: Triple<Pair>): (root: Node) => Node {
  const arithmetic = new Arithmetic(nodes);

  function place(read: Read & Typed): Node {
    const info = fieldOf(program, read.field);
    const fills: { readonly isInside: Node; readonly value: number }[] = [];
    let { level } = read;
    const position = triple((axis) => {
      const edge = info.edges[axis];
      const scale = info.scale[axis];
      const variable = axis === K ? level : undefined;
      const beyond = variable ? ANYWHERE : cellsRead(scale, extent[axis], read.offset[axis]);
      const plain = arithmetic.scaled(axis, scale, read.offset[axis], beyond);
      if (edge === undefined || (beyond[0] >= 0 && beyond[1] <= 0)) return isScaled(scale) ? plain : undefined;
      const index = variable ? arithmetic.apply('add', plain, variable) : plain;
      const cells = arithmetic.cells(axis, scale);
      if (typeof edge === 'number') fills.push({ isInside: arithmetic.isInside(index, cells, beyond), value: edge });
      const folded = arithmetic.folded(typeof edge === 'number' ? 'clamp' : edge, index, cells, beyond);
      if (!variable) return folded;
      level = arithmetic.apply('sub', folded, plain);
      return undefined;
    });
    const cell = nodes.make({ ...read, level, position: position.some(Boolean) ? position : undefined }, read.dtype);
    // Past a corner where two numbers meet, that of the later axis counts.
    return fills.reduce((inner, { isInside, value }) => {
      const held = toScalar(read.dtype, value);
      if (held === undefined) {
        throw new StencilError(`The edges of ${nameOf(info)} are ${value}, which its ${read.dtype} cannot hold.`, site);
      }
      const fill = nodes.constant(isFloat(read.dtype) ? value : Number(held), read.dtype);
      return nodes.apply('select', [isInside, inner, fill], read.dtype);
    }, cell);
  }

  return rewriter<Node>((node) => (node.kind === 'read' ? place(node) : nodes.make(node, node.dtype)));
}

/** Gives a `position` to each read whose cell is not simply the point's plus the offset. */
export function placeReads(program: Program): Program {
  const isPlain = program.fields.every(
    ({ edges, scale }) => edges.every((edge) => edge === undefined) && !scale.some(isScaled),
  );
  if (isPlain) return program;
  const nodes = new Nodes();
  const sweeps = program.sweeps.map((sweep): Sweep => {
    const placeIn = (statement: Statement): Statement => {
      const place = placer(program, nodes, statement, [...statement.extent, extentOnK(sweep.levels)]);
      if (statement.kind === 'assign') return mapRoots(statement, place);
      const { condition, body, otherwise } = statement;
      return { ...statement, condition: place(condition), body: body.map(placeIn), otherwise: otherwise.map(placeIn) };
    };
    return { ...sweep, body: sweep.body.map(placeIn) };
  });
  return { ...program, sweeps };
}
