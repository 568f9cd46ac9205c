// What a suite compares with the reference: generated code on each backend, and the user's own implementations.
import { type Backend, checkBackend } from '../../backend/backend.js';
import { cpu } from '../../backend/cpu.js';
import { webgpu } from '../../backend/webgpu/backend.js';
import { checkFunction, checkOneOf, checkOptions, isPlainObject, show } from '../../core/options.js';
import { numbersOf, STENCIL_DTYPES } from '../ir/dtypes.js';
import type { Symbols } from '../symbols.js';
import { type Language, LANGUAGES, targetFor, TARGETS } from '../targets/index.js';
import type { Engine, Target } from '../targets/target.js';
import { OwnShader } from './shader/own-shader.js';
import type { ShaderImplementation } from './shader/options.js';
import { type PlainStencil, runPlain } from './view.js';

/** The generated code with a change of your own: a tuning to check, or a fault that the suite ought to catch. */
export interface EditedImplementation {
  readonly generated: Language;
  readonly edit: (source: string) => string;
}

/** Something that is compared with the reference. */
export interface Subject {
  /** Such as `webgpu`, or `tiled on webgpu`. */
  readonly name: string;
  readonly backend: Backend;
  readonly engine: Engine;
}

function ownFunction(name: string, plain: PlainStencil, symbols: Symbols): Engine {
  return {
    dtypes: STENCIL_DTYPES,
    concurrency: 1,
    hasExactBuiltins: true,
    load: async (program, session) => (call) =>
      session.run(async () => {
        const arrays = call.tensors.map(({ data }) => numbersOf(data).slice());
        await runPlain(`implementation ${show(name)}`, plain, symbols, program, call, arrays);
        return arrays;
      }),
  };
}

function engineOf(where: string, name: string, given: unknown, symbols: Symbols): [Engine, Target] {
  if (typeof given === 'function') return [ownFunction(name, given as PlainStencil, symbols), TARGETS.javascript];
  if (!isPlainObject(given))
    throw new TypeError(`${where} must be a function or { wgsl, workgroups }, but got ${show(given)}.`);
  if (!('generated' in given)) return [new OwnShader(where, given as unknown as ShaderImplementation), TARGETS.wgsl];
  checkOptions(where, given, ['generated', 'edit']);
  checkFunction(where, 'edit', given.edit);
  const target = TARGETS[checkOneOf(where, 'language', given.generated, LANGUAGES)];
  const edit = (source: string) => {
    const edited: unknown = (given.edit as EditedImplementation['edit'])(source);
    if (typeof edited === 'string') return edited;
    throw new TypeError(`${where}: edit must give the changed source, but gave ${show(edited)}.`);
  };
  const compile = target.compile?.bind(target);
  const engine: Engine = {
    ...target,
    isEdited: true,
    load: (program, session) => target.load(program, session, edit),
    compile: compile && ((program, launcher) => compile(program, launcher, edit)),
  };
  return [engine, target];
}

/** The generated code on each backend, and then each implementation on those of the backends that suit it. */
export function subjectsOf(
  where: string,
  symbols: Symbols,
  backends: unknown = [cpu(), webgpu()],
  implementations: unknown = {},
): Subject[] {
  if (!Array.isArray(backends)) throw new TypeError(`${where}: backends must be a list, but got ${show(backends)}.`);
  if (!isPlainObject(implementations)) {
    throw new TypeError(`${where}: implementations must be a record by name, but got ${show(implementations)}.`);
  }
  const listed = backends.map((backend, n) => checkBackend(where, `backends[${n}]`, backend));
  const own = Object.entries(implementations).flatMap(([name, given]) => {
    const [engine, kind] = engineOf(`${where}: implementation ${show(name)}`, name, given, symbols);
    const suited = listed.some(kind.serves) ? listed : [cpu(), webgpu()];
    return suited.filter(kind.serves).map((backend) => ({ name: `${name} on ${backend.name}`, backend, engine }));
  });
  const subjects = [
    ...listed.map((backend) => ({ name: backend.name, backend, engine: targetFor(where, backend) })),
    ...own,
  ];
  if (subjects.length > 0) return subjects;
  throw new TypeError(`${where}: backends is empty and there are no implementations, so nothing would be checked.`);
}
