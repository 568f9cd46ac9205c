// What a suite compares with the reference: generated code on each backend, and the user's own implementations.
import { type Backend, checkBackend } from '../../backend/backend.js';
import { cpu } from '../../backend/cpu.js';
import { webgpu } from '../../backend/webgpu/backend.js';
import { checkFunction, checkOneOf, checkOptions, isPlainObject, show } from '../../core/options.js';
import { numbersOf, STENCIL_DTYPES } from '../ir/dtypes.js';
import type { Program } from '../ir/ir.js';
import type { Symbols } from '../symbols.js';
import { type Language, LANGUAGES, obstacleTo, targetFor, TARGETS } from '../targets/index.js';
import type { Engine, Target, TextTarget } from '../targets/target.js';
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
  /** Only for generated code with an `edit`: whether that changes the source of this program. */
  readonly isChanged?: (program: Program) => boolean;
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

/** An implementation, and the target whose backends suit it. */
type Implementation = Pick<Subject, 'engine' | 'isChanged'> & { readonly kind: Target };

function editedCode(where: string, target: TextTarget, edit: EditedImplementation['edit']): Implementation {
  const changed = new Map<Program, boolean>();
  const editOf = (program: Program) => (source: string) => {
    const edited: unknown = edit(source);
    if (typeof edited !== 'string')
      throw new TypeError(`${where}: edit must give the changed source, but gave ${show(edited)}.`);
    changed.set(program, edited !== source);
    return edited;
  };
  const isChanged = (program: Program) => {
    // The source may depend on the device, so it is made here only for a program that has not been compiled.
    if (!changed.has(program) && !obstacleTo(target, where, program)) editOf(program)(target.source(program));
    return changed.get(program) === true;
  };
  const compile = target.compile?.bind(target);
  const engine: Engine = {
    ...target,
    isEdited: true,
    load: (program, session) => target.load(program, session, editOf(program)),
    compile: compile && ((program, launcher) => compile(program, launcher, editOf(program))),
  };
  return { engine, isChanged, kind: target };
}

function implementationOf(where: string, name: string, given: unknown, symbols: Symbols): Implementation {
  if (typeof given === 'function')
    return { engine: ownFunction(name, given as PlainStencil, symbols), kind: TARGETS.javascript };
  if (!isPlainObject(given))
    throw new TypeError(`${where} must be a function or { wgsl, workgroups }, but got ${show(given)}.`);
  if (!('generated' in given))
    return { engine: new OwnShader(where, given as unknown as ShaderImplementation), kind: TARGETS.wgsl };
  checkOptions(where, given, ['generated', 'edit']);
  checkFunction(where, 'edit', given.edit);
  const target = TARGETS[checkOneOf(where, 'language', given.generated, LANGUAGES)];
  return editedCode(where, target, (source) => (given.edit as EditedImplementation['edit'])(source));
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
    const { kind, ...parts } = implementationOf(`${where}: implementation ${show(name)}`, name, given, symbols);
    const suited = listed.some(kind.serves) ? listed : [cpu(), webgpu()];
    return suited.filter(kind.serves).map((backend) => ({ name: `${name} on ${backend.name}`, backend, ...parts }));
  });
  const subjects = [
    ...listed.map((backend) => ({ name: backend.name, backend, engine: targetFor(where, backend) })),
    ...own,
  ];
  if (subjects.length > 0) return subjects;
  throw new TypeError(`${where}: backends is empty and there are no implementations, so nothing would be checked.`);
}
