// Gives meaning and types to the syntax of statements and of declarations of values.
import type { Block, Constant, Expression, Local, Statement, Variable } from '../ir.js';
import type { BlockSyntax, StatementSyntax, ValueDeclaration } from '../syntax/tree.js';
import { scalarOf, type Type } from '../types.js';
import { isConstant, targetOf } from './build.js';
import { concretize, convertScalars, convertTo } from './conversions.js';
import { resolveInteger, resolveReference, resolveType, resolveValue, valueOf } from './expressions.js';
import { resolveOperation } from './operations.js';
import type { Scope } from './scope.js';

/** A declaration's type and its first value, either of which may follow from the other. */
export function resolveInitial(declaration: ValueDeclaration, scope: Scope): { type: Type; value?: Expression } {
  const type = declaration.type && resolveType(declaration.type, scope);
  const given = declaration.value && resolveValue(declaration.value, scope);
  if (type) return { type, value: given && convertTo(given, type) };
  if (!given) throw scope.refuse(declaration.span);
  // Only a `const` may stay abstract.
  const value = declaration.kind === 'const' ? given : concretize(given);
  return { type: value.type, value };
}

export function resolveConst(declaration: ValueDeclaration, scope: Scope): Constant {
  const { value } = resolveInitial(declaration, scope);
  if (!value || !isConstant(value)) throw scope.refuse(declaration.span);
  return value;
}

function resolveDeclaration(declaration: ValueDeclaration, scope: Scope): Block {
  const { kind, name, span } = declaration;
  if (kind === 'const') {
    scope.declare(name, { kind: 'constant', constant: resolveConst(declaration, scope) });
    return [];
  }
  const { type, value } = resolveInitial(declaration, scope);
  if (kind === 'let' && value) {
    const local = { name, type };
    scope.declare(name, { kind: 'local', local });
    return [{ kind: 'let', local, value, span }];
  }
  const variable: Variable = { name, type, space: 'function', access: 'read_write', span };
  scope.declare(name, { kind: 'variable', variable });
  return [{ kind: 'var', variable, value, span }];
}

function resolveAssignment(syntax: Extract<StatementSyntax, { kind: 'assign' }>, scope: Scope): Block {
  const { operator, span } = syntax;
  const target = resolveReference(syntax.target, scope);
  const given = resolveValue(syntax.value, scope);
  const { pointer, components } = target;
  if (!operator) {
    const type = targetOf(pointer);
    const value = components ? convertScalars(given, scalarOf(type)) : convertTo(given, type);
    return [{ kind: 'store', pointer, value, components, span }];
  }
  // The target is evaluated once, since it may call a function.
  const local: Local = { name: 'target', type: pointer.type };
  const held: Expression = { kind: 'local', local, type: pointer.type, span: pointer.span };
  const value = resolveOperation(operator, [valueOf({ ...target, pointer: held }), given], span);
  return [
    { kind: 'let', local, value: pointer, span },
    { kind: 'store', pointer: held, value, components, span },
  ];
}

/** Resolves the statements of one function. */
export class BodyResolver {
  constructor(private readonly result: Type) {}

  /** Declares the block's names in `scope` itself. */
  block(block: BlockSyntax, scope: Scope): Block {
    return block.flatMap((syntax) => scope.nesting.within(syntax.span, () => this.statement(syntax, scope)));
  }

  private statement(syntax: StatementSyntax, scope: Scope): Block | Statement {
    const { span } = syntax;
    const nested = (block: BlockSyntax) => this.block(block, scope.inner());
    switch (syntax.kind) {
      case 'assign':
        return resolveAssignment(syntax, scope);
      case 'evaluate':
        return { kind: 'evaluate', value: concretize(resolveValue(syntax.value, scope)), span };
      case 'block':
        return { kind: 'block', body: nested(syntax.body), span };
      case 'if': {
        const condition = resolveValue(syntax.condition, scope);
        return { kind: 'if', condition, accept: nested(syntax.accept), reject: nested(syntax.reject), span };
      }
      case 'switch': {
        const selector = concretize(resolveValue(syntax.selector, scope));
        const cases = syntax.cases.map(({ values, isDefault, body }) => ({
          values: values.map((value) => resolveInteger(value, scope)),
          isDefault,
          body: nested(body),
        }));
        return { kind: 'switch', selector, cases, span };
      }
      case 'loop': {
        const condition = syntax.condition && resolveValue(syntax.condition, scope);
        const bodyScope = scope.inner();
        const body = this.block(syntax.body, bodyScope);
        const continuingScope = bodyScope.inner();
        const continuing = this.block(syntax.continuing, continuingScope);
        const breakIf = syntax.breakIf && resolveValue(syntax.breakIf, continuingScope);
        return { kind: 'loop', condition, body, continuing, breakIf, span };
      }
      case 'return':
        return {
          kind: 'return',
          value: syntax.value && convertTo(resolveValue(syntax.value, scope), this.result),
          span,
        };
      case 'break':
      case 'continue':
        return { kind: syntax.kind, span };
      case 'discard':
        throw scope.refuse(span);
      default:
        return resolveDeclaration(syntax, scope);
    }
  }
}
