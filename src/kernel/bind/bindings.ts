// How the shaders' bindings meet the signature: where each input and output lies.
import { memo } from '../../core/memo.js';
import { isPlainObject, show, suggest } from '../../core/options.js';
import { findEntry } from '../../launch/bind/plan.js';
import { StoreViews, type Use } from '../../launch/bind/views.js';
import { BufferCells, KERNEL_DTYPES } from '../../launch/layout/cells.js';
import { type Field, fieldAround, fieldsOf } from '../../launch/layout/fields.js';
import { isPadding, type Leaf, leavesOf, type Level, openLevelOf } from '../../launch/layout/leaves.js';
import { isWritable, type ShaderModule } from '../../launch/module.js';
import { toScalar } from '../../tensor/dtype.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import type { Variable } from '../../wgsl/ir.js';
import type { KernelSpec } from '../spec.js';
import type { InputSpec, OutputSpec, Target } from '../spec-tensors.js';
import { refusal } from '../user-code.js';
import type { Argument } from './argument.js';
import { bufferArgument, type BufferRequest } from './buffer-argument.js';
import { namesByPosition } from './by-position.js';
import { namesBySlot } from './slots.js';
import { textureArgument } from './texture-argument.js';

/** An input that only the user's functions see. */
function unboundArgument({ core, dtype: given = 'float32' }: InputSpec, name: string): Argument {
  const named = KERNEL_DTYPES.find((known) => known === given);
  if (!named) throw refusal(`dtype gives ${show(given)} for ${name}. ${suggest(String(given), KERNEL_DTYPES)}`);
  const isBool = named === 'bool';
  const dtype = named === 'bool' ? 'uint32' : named;
  const cellsAt = (size: number) => new BufferCells({ dtype, lanes: [0], stride: 4 }, size);
  const parts = [{ path: [], name, dtype, isBool, atomic: false, repeated: true, inner: [], cellsAt }];
  return { name, core, target: null, parts, room: { perElement: 1, count: undefined, nesting: [] }, claims: [] };
}

/** Every entry point of the main shader may be among a kernel's passes, in one case or another. */
function usesOfMain(spec: KernelSpec, main: ShaderModule | undefined): Use[] {
  if (!main) return [];
  const names = spec.multiPass ? main.shader.entryPoints : [spec.entryPoint];
  return names.map((name) => ({ entry: findEntry(main, name, { refusal }), renames: {} }));
}

/** What there is in a buffer besides its arguments. */
export interface Rest {
  /** The array whose length its size sets. */
  readonly open: Level | undefined;
  /** They start at zero. */
  readonly atomics: readonly Leaf[];
  /** They are filled by name, where there is a value. */
  readonly fields: readonly Field[];
  /** Padding, but for atomics, that a shader refers to. It is poison, in case a result depends on it. */
  readonly suspects: readonly Leaf[];
  /** Whether the arguments leave nothing that must be poison. */
  readonly isAllClaimed: boolean;
}

export class Bindings {
  readonly stores: StoreViews;
  readonly inputs: readonly Argument[];
  /** One that is updated in place is its input's own. */
  readonly outputs: readonly Argument[];
  private readonly rests = new Map<string, Rest>();

  constructor(
    private readonly spec: KernelSpec,
    main: ShaderModule | undefined,
    passes: readonly Use[],
    scratch: readonly string[],
  ) {
    const listed = [...spec.inputs, ...spec.outputs].flatMap(({ target }) => target?.path.slice(0, 1) ?? []);
    const uses = [...usesOfMain(spec, main), ...passes];
    const stores = (this.stores = new StoreViews(uses, namesBySlot(main, uses, [...listed, ...scratch]), main));
    const stray = spec.scratchNames.find((name) => !stores.variableOf(name));
    // A pass that only large cases have may be the first to bind it.
    if (stray && !spec.multiPass)
      throw refusal(
        `scratch names ${show(stray)}, which is no storage binding of the shader. ${suggest(stray, stores.names)}`,
      );

    const inOrder = spec.bindsByName ? [] : namesByPosition(spec, stores, scratch);
    const next = (): Target => ({ path: inOrder.splice(0, 1) });
    this.inputs = spec.inputs.map((input, i) =>
      input.target === null ? unboundArgument(input, `input ${i}`) : this.inputAt(input.target ?? next(), input, i),
    );
    this.outputs = spec.outputs.map(
      (output, i) => this.inputs[output.inPlace ?? -1] ?? this.outputAt(output.target ?? next(), output, i),
    );
    for (const [i, output] of this.outputs.entries()) this.checkOutput(output, spec.outputs[i]?.initial);
    this.checkOrder();
    for (const name of new Set(this.arguments.flatMap(({ target }) => target?.path.slice(0, 1) ?? [])))
      this.checkRest(name);
  }

  /** Each once. */
  get arguments(): Argument[] {
    return [...new Set([...this.inputs, ...this.outputs])];
  }

  private variableAt({ path: [name = ''] }: Target): Variable {
    const variable = this.stores.variableOf(name);
    if (variable && variable.type.kind !== 'sampler') return variable;
    throw refusal(
      `bindings names ${show(name)}, which is no buffer or texture of the shader. It has ${this.stores.names.join(', ')}.`,
    );
  }

  private hasValue(variable: Variable, leaf: Leaf): boolean {
    const field = fieldAround(variable, leaf);
    return field?.names.some((name) => this.spec.names.includes(name)) ?? false;
  }

  private does(store: string, { member }: Leaf, what: 'namedMembers' | 'usedMembers' | 'writtenMembers'): boolean {
    return member === undefined || this.stores.mayDo(store, (usage) => usage[what].has(member));
  }

  private argumentAt(
    target: Target,
    core: readonly Dimension[],
    isOutput: boolean,
    rest: Pick<BufferRequest, 'role' | 'dtype' | 'freedom' | 'floatAtomics'>,
  ) {
    const variable = this.variableAt(target);
    const [store = ''] = target.path;
    const texture = this.stores.textureUse(store);
    if (texture) return textureArgument(texture, target, core, isOutput);
    if (target.format) throw refusal(`bindings gives a format for ${store}, which is no texture.`);
    const takesHeader = (leaf: Leaf) =>
      (isOutput && this.does(store, leaf, 'writtenMembers')) ||
      (!this.hasValue(variable, leaf) && this.does(store, leaf, 'usedMembers'));
    return bufferArgument({ ...rest, variable, target, core, takesHeader });
  }

  private inputAt(target: Target, { core, dtype, ownDType }: InputSpec, index: number): Argument {
    const overwritten = this.spec.outputs.some(({ inPlace }) => inPlace === index);
    const freedom = ownDType ? 'packing' : 'none';
    return this.argumentAt(target, core, overwritten, { role: `input ${index}`, dtype, freedom, floatAtomics: false });
  }

  /** An output that starts as an input, or that is of the same struct as one that is seen by name, is seen likewise. */
  private outputAt(target: Target, { core, dtype, copyOf }: OutputSpec, index: number): Argument {
    const membersAt = (each: Target | null) => each && leavesOf(this.variableAt(each).type).at(-1)?.member;
    const isTwin = ({ dtype }: InputSpec, i: number) =>
      isPlainObject(dtype) &&
      target.path.length === 1 &&
      membersAt(this.inputs[i]?.target ?? null) === membersAt(target);
    const model =
      this.spec.inputs[copyOf ?? -1] ??
      (this.stores.textureUse(target.path[0] ?? '') ? undefined : this.spec.inputs.find(isTwin));
    const floatAtomics = this.stores
      .viewsOf(target.path[0] ?? '')
      .some(({ entry }) => entry.usage?.addsFloatsAtomically);
    return this.argumentAt(target, core, true, {
      role: `output ${index}`,
      dtype: dtype ?? model?.dtype,
      freedom: 'any',
      floatAtomics,
    });
  }

  /** A list in the wrong order would have the kernel blamed for changing an input, and for leaving an output alone. */
  private checkOrder(): void {
    const storeOf = ({ target }: Argument) => target?.path[0] ?? '';
    const outputs = this.outputs.map(storeOf);
    const idle = outputs.find((name) => !this.stores.isWritten(name));
    const changed = this.inputs.map(storeOf).find((name) => !outputs.includes(name) && this.stores.isWritten(name));
    if (idle && changed && !this.spec.multiPass)
      throw refusal(
        `the shader never writes ${idle}, which is given as an output, and it writes ${changed}, which is given as an input. In bindings, the inputs come first.`,
      );
  }

  private checkOutput({ name, target, parts }: Argument, initial: number | undefined): void {
    const [store = ''] = target?.path ?? [];
    // A copy can fill a buffer that no shader may write.
    if (!this.spec.multiPass && !this.stores.variablesOf(store).some(isWritable))
      throw refusal(`${name} is an output, so it must be read_write. In bindings, the inputs come first.`);
    const unfit = parts.find(({ dtype }) => initial !== undefined && toScalar(dtype, initial) === undefined);
    if (unfit) throw refusal(`${unfit.name} is ${unfit.dtype}, and cannot hold the initial value ${initial}.`);
  }

  /** The members of a buffer that are in no argument. */
  private unclaimedIn(store: string): Leaf[] {
    const variable = this.stores.variableOf(store);
    const claims = this.arguments.flatMap(({ target, claims }) => (target?.path[0] === store ? claims : []));
    const leaves = variable && variable.space !== 'handle' ? leavesOf(variable.type) : [];
    return leaves.filter(({ path }) => !claims.includes(path.join('.')));
  }

  /** The fields of a buffer that hold no part of an argument. */
  private freeFieldsOf(variable: Variable, store: string): Field[] {
    const unclaimed = this.unclaimedIn(store).map((leaf) => leaf.path.join('.'));
    const isClaimed = this.arguments.some(({ target }) => target?.path[0] === store);
    const claimed = isClaimed ? leavesOf(variable.type).filter(({ path }) => !unclaimed.includes(path.join('.'))) : [];
    return fieldsOf(variable).filter((field) => !claimed.some((leaf) => fieldAround(variable, leaf) === field));
  }

  restOf(store: string): Rest {
    return memo(this.rests, store, () => {
      const variable = this.variableAt({ path: [store] });
      const leaves = leavesOf(variable.type);
      const unclaimed = this.unclaimedIn(store).filter(({ path }) => !isPadding(path.at(-1) ?? ''));
      const suspects = this.arguments
        .flatMap(({ target, padding = [] }) => (target?.path[0] === store ? padding : []))
        .filter((leaf) => !leaf.atomic && this.does(store, leaf, 'namedMembers'));
      return {
        open: openLevelOf(leaves),
        atomics: unclaimed.filter(({ atomic }) => atomic),
        fields: this.freeFieldsOf(variable, store),
        suspects,
        isAllClaimed: unclaimed.length === 0 && suspects.length === 0,
      };
    });
  }

  /** A result in a member that is left out would go unchecked. It may be a mere by-product, so that is only a note. */
  notes(): string[] {
    return this.outputs.flatMap(({ target, padding = [] }) => {
      const [store = ''] = target?.path ?? [];
      const isComputed = ({ member = '' }: Leaf) =>
        this.stores.viewsOf(store).some(({ entry }) => entry.usage?.computedMembers.has(member));
      return padding
        .filter(isComputed)
        .map(({ path }) => [store, ...path].join('.'))
        .map(
          (name) =>
            `The shader computes ${name}, which was taken for padding and not checked. To check it, name it in dtype.`,
        );
    });
  }

  /** All that the entry points take by name. */
  namedFields(): Field[] {
    const buffers = (use: Use) => use.entry.resources.filter(({ space }) => space !== 'handle');
    return this.stores.uses.flatMap((use) =>
      buffers(use).flatMap((variable) => this.freeFieldsOf(variable, this.stores.nameFor(variable, use))),
    );
  }

  /** A member that the shader reads and that nothing fills would be poison, through no fault of the kernel. */
  private checkRest(store: string): void {
    const variable = this.variableAt({ path: [store] });
    const missing = this.unclaimedIn(store).find(
      (leaf) =>
        !isPadding(leaf.path.at(-1) ?? '') &&
        !this.hasValue(variable, leaf) &&
        this.does(store, leaf, 'usedMembers') &&
        !this.does(store, leaf, 'writtenMembers'),
    );
    if (!missing) return;
    const name = [store, ...missing.path].join('.');
    throw refusal(
      `the shader reads ${name}, which has no source. List it in bindings, or give it in parameters, constants or derived.`,
    );
  }
}
