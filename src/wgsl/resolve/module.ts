import type { Override, ShaderFunction, Variable } from '../ir.js';
import { layOutStruct } from '../layout.js';
import { Nesting } from '../nesting.js';
import { foldConversion } from '../operations/fold.js';
import type { ShaderSource } from '../source.js';
import type { Attributes, Declaration, Field, FunctionDeclaration, ValueDeclaration } from '../syntax/tree.js';
import { scalarOf, scalarType, VOID } from '../types.js';
import { constant, isConstant } from './build.js';
import { resolveInteger, resolveType } from './expressions.js';
import { type Meaning, Scope } from './scope.js';
import { BodyResolver, resolveConst, resolveInitial } from './statements.js';
import { accessOf, spaceOf, wordOf } from './type-names.js';

/**
 * Resolves a module's declarations, each when it is first named. So what an entry point does not reach is never looked
 * at, and what has been resolved at the end is just what it uses.
 */
export class ModuleResolver {
  readonly scope: Scope;
  readonly functions: ShaderFunction[] = [];
  readonly variables: Variable[] = [];
  readonly overrides: Override[] = [];
  private readonly meanings = new Map<string, Meaning>();

  constructor(
    source: ShaderSource,
    private readonly declarations: ReadonlyMap<string, Declaration>,
    private readonly constants: Readonly<Record<string, number>>,
  ) {
    this.scope = new Scope(source, new Nesting(source), (name) => this.meaningOf(name));
  }

  /** The values of an attribute, or none if it is absent. */
  integers(attributes: Attributes, name: string): number[] {
    return (attributes.get(name) ?? []).map((value) => resolveInteger(value, this.scope));
  }

  private meaningOf(name: string): Meaning | undefined {
    const declaration = this.declarations.get(name);
    if (declaration && !this.meanings.has(name))
      this.meanings.set(
        name,
        this.scope.nesting.within(declaration.span, () => this.resolve(declaration)),
      );
    return this.meanings.get(name);
  }

  private resolve(declaration: Declaration): Meaning {
    switch (declaration.kind) {
      case 'alias':
        return { kind: 'type', type: resolveType(declaration.type, this.scope) };
      case 'struct': {
        const members = declaration.members.map((member) => ({
          ...this.field(member),
          align: this.integers(member.attributes, 'align')[0],
          size: this.integers(member.attributes, 'size')[0],
        }));
        return { kind: 'type', type: layOutStruct(declaration.name, members) };
      }
      case 'fn':
        return { kind: 'function', callee: this.function(declaration) };
      case 'var':
        return { kind: 'variable', variable: this.variable(declaration) };
      case 'override':
        return this.override(declaration);
      default:
        return { kind: 'constant', constant: resolveConst(declaration, this.scope) };
    }
  }

  private field({ name, type, attributes }: Field) {
    return { name, type: resolveType(type, this.scope), builtin: wordOf(attributes.get('builtin')?.[0]) };
  }

  private function(declaration: FunctionDeclaration): ShaderFunction {
    const parameters = declaration.parameters.map((parameter) => this.field(parameter));
    const result = declaration.result ? resolveType(declaration.result, this.scope) : VOID;
    const scope = this.scope.inner();
    for (const local of parameters) scope.declare(local.name, { kind: 'local', local });
    const body = new BodyResolver(result).block(declaration.body, scope);
    const resolved = { name: declaration.name, parameters, result, body };
    this.functions.push(resolved);
    return resolved;
  }

  private variable(declaration: ValueDeclaration): Variable {
    const { name, template, attributes, span } = declaration;
    const { type, value: initializer } = resolveInitial(declaration, this.scope);
    const space = spaceOf(template[0]) ?? 'handle';
    const usual = space === 'private' || space === 'workgroup' ? 'read_write' : 'read';
    const access = (type.kind === 'texture' ? type.storage?.access : accessOf(template[1])) ?? usual;
    const [group] = this.integers(attributes, 'group');
    const [binding] = this.integers(attributes, 'binding');
    const variable = { name, space, access, type, span, group, binding, initializer };
    this.variables.push(variable);
    return variable;
  }

  private override(declaration: ValueDeclaration): Meaning {
    const { name, attributes, span } = declaration;
    const { type, value: initial } = resolveInitial(declaration, this.scope);
    const key = String(this.integers(attributes, 'id')[0] ?? name);
    const given = Object.hasOwn(this.constants, key) ? this.constants[key] : undefined;
    const value =
      given === undefined && initial && isConstant(initial)
        ? initial
        : foldConversion(constant(scalarType('abstract-float'), [Number(given ?? 1)], span), type);
    const hasDefault = initial !== undefined;
    this.overrides.push({ name, key, scalar: scalarOf(type), hasDefault, value: Number(value.values[0]) });
    return { kind: 'constant', constant: value, isOverride: true };
  }
}
