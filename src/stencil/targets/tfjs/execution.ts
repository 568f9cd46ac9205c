// Runs a program as TensorFlow.js operations on whole boxes of the domain.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from '../../../backend/tfjs/load.js';
import { memo } from '../../../core/memo.js';
import { sizeOf } from '../../../tensor/shape.js';
import type { Call } from '../../call.js';
import { AXES, K, MAX_ITERATIONS, triple } from '../../ir/ir.js';
import type { Access, Assign, Control, Node, Pair, Program, Read, Statement, Sweep, Triple } from '../../ir/ir.js';
import { itemAt } from '../../../core/present.js';
import { fieldOf, flatten, indexAt, levelsOf, runsAt } from '../../ir/walk.js';
import { operationsOn, type TfDType } from './operations.js';

/** Half-open ranges of the domain's indices. */
type Box = Triple<Pair>;

/** Each field is a tensor [I, J, K, components]. */
export class Execution {
  readonly fields: Tensor[];
  private readonly apply: ReturnType<typeof operationsOn>;

  constructor(
    private readonly tf: Tf,
    private readonly program: Program,
    private readonly call: Call,
    given: readonly Tensor[],
  ) {
    this.apply = operationsOn(tf);
    this.fields = program.fields.map(({ dataDims, dtype }, field) => {
      const shape = [...itemAt(call.layouts, field).sides, sizeOf(dataDims)];
      return given[field] ? tf.reshape(given[field], shape) : tf.zeros(shape, dtype as TfDType);
    });
  }

  private windowOf({ field, offset }: Access, component: number, box: Box) {
    const { axes } = fieldOf(this.program, field);
    const { origin } = itemAt(this.call.layouts, field);
    return {
      begin: [...triple((axis) => (axes[axis] ? origin[axis] + box[axis][0] + offset[axis] : 0)), component],
      size: [...triple((axis) => (axes[axis] ? box[axis][1] - box[axis][0] : 1)), 1],
    };
  }

  /** `count` whole numbers from `first` on, along one axis. */
  private counting(axis: number, first: number, count: number): Tensor {
    const values = Int32Array.from({ length: count }, (_, n) => first + n);
    return this.tf.tensor(values, [1, 1, 1, 1].with(axis, count), 'int32');
  }

  /** A read whose cells are not a box. The reference has made sure that no index which matters is out of range. */
  private gather(read: Read, box: Box, value: (node: Node) => Tensor): Tensor {
    const { tf } = this;
    const { field, component, level, element, position } = read;
    const { strides, origin, length } = itemAt(this.call.layouts, field);
    const { begin, size } = this.windowOf(read, component, box);
    const whole = (number: number) => tf.scalar(number, 'int32');
    const steps = AXES.map((axis) => {
      const index = position?.[axis];
      const plain = index
        ? tf.add(value(index), whole(origin[axis]))
        : this.counting(axis, itemAt(begin, axis), itemAt(size, axis));
      return tf.mul(axis === K && level ? tf.add(plain, value(level)) : plain, whole(strides[axis]));
    });
    const positions = [...steps, ...(element ? [value(element)] : [])].reduce(
      (sum, step) => tf.add(sum, step),
      this.counting(3, component, 1),
    );
    const safe = tf.minimum(tf.maximum(positions, whole(0)), whole(length - 1));
    return tf.reshape(tf.gather(tf.reshape(itemAt(this.fields, field), [-1]), tf.reshape(safe, [-1])), safe.shape);
  }

  private evaluator(box: Box): (node: Node) => Tensor {
    const { tf, call } = this;
    const known = new Map<Node, Tensor>();
    const compute = (node: Node): Tensor => {
      switch (node.kind) {
        case 'apply':
          return this.apply(node, node.args.map(value));
        case 'constant':
          return tf.scalar(node.value, node.dtype as TfDType);
        case 'parameter':
          return tf.scalar(itemAt(call.parameters, node.index), node.dtype as TfDType);
        case 'side':
          return tf.scalar(call.domain[node.axis], 'int32');
        case 'index':
          return this.counting(node.axis, box[node.axis][0] + node.offset, box[node.axis][1] - box[node.axis][0]);
        case 'read': {
          if (node.level || node.element || node.position) return this.gather(node, box, value);
          const { begin, size } = this.windowOf(node, node.component, box);
          return tf.slice(itemAt(this.fields, node.field), begin, size);
        }
      }
    };
    const value = (node: Node) => memo(known, node, () => compute(node));
    return value;
  }

  /** A tensor with a part replaced. Slices and joins move the other cells bit for bit. */
  private patched(whole: Tensor, part: Tensor, begin: readonly number[], axis = 0): Tensor {
    if (axis === whole.rank) return part;
    const from = itemAt(begin, axis);
    const to = from + itemAt(part.shape, axis);
    const side = itemAt(whole.shape, axis);
    if (to - from === side) return this.patched(whole, part, begin, axis + 1);
    const cut = (start: number, end: number) =>
      end > start ? [this.tf.slice(whole, [0, 0, 0, 0].with(axis, start), whole.shape.with(axis, end - start))] : [];
    const middle = this.patched(itemAt(cut(from, to), 0), part, begin, axis + 1);
    return this.tf.concat([...cut(0, from), middle, ...cut(to, side)], axis);
  }

  private assign({ target, values }: Assign, box: Box, mask: Tensor | undefined): void {
    const { tf } = this;
    const before = itemAt(this.fields, target.field);
    this.fields[target.field] = tf.tidy(() => {
      const value = this.evaluator(box);
      const windows = values.map(({ component }) => this.windowOf(target, component, box));
      const parts = windows.map(({ begin, size }, n) => {
        const computed = value(itemAt(values, n).value);
        return tf.broadcastTo(mask ? tf.where(mask, computed, tf.slice(before, begin, size)) : computed, size);
      });
      // The components that one statement writes are always adjacent.
      return tf.clone(
        this.patched(before, parts.length > 1 ? tf.concat(parts, 3) : itemAt(parts, 0), itemAt(windows, 0).begin),
      );
    });
    before.dispose();
  }

  private async control(
    { kind, condition, body, otherwise }: Control,
    box: Box,
    outer: Tensor | undefined,
  ): Promise<void> {
    const { tf } = this;
    const within = (mask: Tensor | undefined, test: Tensor) => (mask ? tf.logicalAnd(mask, test) : test);
    if (kind === 'if') {
      const test = tf.tidy(() => this.evaluator(box)(condition));
      await this.block(body, box, within(outer, test));
      if (otherwise.length > 0) await this.block(otherwise, box, within(outer, tf.logicalNot(test)));
      return;
    }
    let running = outer;
    for (let round = 0; round < MAX_ITERATIONS; round++) {
      running = tf.tidy(() => within(running, this.evaluator(box)(condition)));
      if (!(await running.data()).some(Boolean)) return;
      await this.block(body, box, running);
    }
  }

  private async block(body: readonly Statement[], box: Box, mask?: Tensor): Promise<void> {
    for (const statement of body) {
      if (!runsAt(statement, [box[0][0], box[1][0]], this.call.domain)) continue;
      if (statement.kind === 'assign') this.assign(statement, box, mask);
      else await this.control(statement, box, mask);
    }
  }

  /** Cuts a statement's extent wherever a region or an extent inside it ends, so that each piece is in or out whole. */
  private rangesOn(axis: 0 | 1, statement: Statement): Pair[] {
    const side = this.call.domain[axis];
    const ends = ({ extent }: Statement) => [extent[axis][0], side + extent[axis][1]];
    const edges = ({ regions }: Statement) =>
      regions
        .flat()
        .flatMap((sides) =>
          [sides[axis].start, sides[axis].end].flatMap((bound) => (bound ? [indexAt(bound, side)] : [])),
        );
    const [first, end] = ends(statement) as [number, number];
    const all = flatten([statement]).flatMap((inner) => [...ends(inner), ...edges(inner)]);
    const cuts = [...new Set(all)].filter((cut) => cut >= first && cut <= end).sort((a, b) => a - b);
    return cuts.slice(1).map((cut, n) => [itemAt(cuts, n), cut]);
  }

  async sweep(sweep: Sweep): Promise<void> {
    const levels = levelsOf(sweep, this.call.domain[K]);
    const slabs: Pair[] =
      sweep.order === 'parallel'
        ? [[itemAt(levels, 0), itemAt(levels, 0) + levels.length]]
        : levels.map((k) => [k, k + 1]);
    for (const slab of slabs) {
      for (const statement of sweep.body) {
        for (const i of this.rangesOn(0, statement)) {
          for (const j of this.rangesOn(1, statement)) await this.block([statement], [i, j, slab]);
        }
      }
    }
  }
}
