// The parts of generated JavaScript that the reference and the JavaScript target share.
import { type Extent, type Program } from '../ir/ir.js';
import { Code } from './code.js';
import { INDEX, type Names } from './names.js';

/** Nests `body` in loops over the horizontal axes that a program has. `startRow` writes what comes first at each `i`. */
export function planeLoops(
  code: Code,
  names: Names,
  program: Program,
  extent: Extent,
  body: () => void,
  startRow = () => {},
): void {
  const loop = (axis: 0 | 1, inner: () => void) => {
    if (!program.axes[axis]) return inner();
    const index = INDEX[axis];
    const [start, end] = names.range(extent, axis);
    code.block(`for (let ${index} = ${start}; ${index} < ${end}; ${index}++)`, inner);
  };
  loop(0, () => {
    startRow();
    loop(1, body);
  });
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
