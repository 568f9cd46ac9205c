import { type Extent, HORIZONTAL, type Program } from '../ir/ir.js';
import { Code } from './code.js';
import { INDEX, type Names } from './names.js';

/** Nests `body` in JavaScript loops over the horizontal axes that a program has. */
export function planeLoops(code: Code, names: Names, program: Program, extent: Extent, body: () => void): void {
  HORIZONTAL.filter((axis) => program.axes[axis]).reduceRight((inner, axis) => {
    const [index, [start, end]] = [INDEX[axis], names.range(extent, axis)];
    return () => code.block(`for (let ${index} = ${start}; ${index} < ${end}; ${index}++)`, inner);
  }, body)();
}

/** Writes a JavaScript function of `fields` and `args`, which declares just those of them that its body uses. */
export function writeFunction(code: Code, names: Names, head: string, write: (body: Code) => void): void {
  const body = new Code(1);
  write(body);
  code.block(head, () => {
    code.line(...names.unpacking(body.words()));
    code.append(body);
  });
  code.line('');
}
