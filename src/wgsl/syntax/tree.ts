// A module as it is written. Names mean nothing yet, and a type is an expression like any other.
import type { Span } from '../source.js';

export interface Name {
  readonly kind: 'name';
  readonly name: string;
  readonly template: readonly Syntax[];
  readonly span: Span;
}

/** An expression. */
export type Syntax =
  | Name
  | ({ readonly span: Span } & (
      | { readonly kind: 'literal'; readonly text: string }
      | { readonly kind: 'call'; readonly callee: Name; readonly args: readonly Syntax[] }
      | { readonly kind: 'unary'; readonly operator: string; readonly operand: Syntax }
      | { readonly kind: 'binary'; readonly operator: string; readonly left: Syntax; readonly right: Syntax }
      | { readonly kind: 'index'; readonly base: Syntax; readonly index: Syntax }
      | { readonly kind: 'member'; readonly base: Syntax; readonly name: string }
    ));

/** An expression's operands. */
export function partsOf(syntax: Syntax): readonly Syntax[] {
  if (syntax.kind === 'call') return syntax.args;
  if (syntax.kind === 'unary') return [syntax.operand];
  if (syntax.kind === 'binary') return [syntax.left, syntax.right];
  if (syntax.kind === 'index') return [syntax.base, syntax.index];
  return syntax.kind === 'member' ? [syntax.base] : [];
}

/** The arguments of each attribute, by its name. */
export type Attributes = ReadonlyMap<string, readonly Syntax[]>;

/** A parameter, or a member of a struct. */
export interface Field {
  readonly name: string;
  readonly type: Syntax;
  readonly attributes: Attributes;
}

export interface ValueDeclaration {
  readonly kind: 'var' | 'let' | 'const' | 'override';
  readonly name: string;
  /** A variable's address space and access mode. */
  readonly template: readonly Syntax[];
  readonly type: Syntax | undefined;
  readonly value: Syntax | undefined;
  readonly attributes: Attributes;
  readonly span: Span;
}

export interface FunctionDeclaration {
  readonly kind: 'fn';
  readonly name: string;
  readonly parameters: readonly Field[];
  readonly result: Syntax | undefined;
  readonly body: BlockSyntax;
  readonly attributes: Attributes;
  readonly span: Span;
}

export type Declaration =
  | ValueDeclaration
  | FunctionDeclaration
  | { readonly kind: 'alias'; readonly name: string; readonly type: Syntax; readonly span: Span }
  | { readonly kind: 'struct'; readonly name: string; readonly members: readonly Field[]; readonly span: Span };

export interface CaseSyntax {
  readonly values: readonly Syntax[];
  readonly isDefault: boolean;
  readonly body: BlockSyntax;
}

export type BlockSyntax = readonly StatementSyntax[];

/** The span of a statement that has blocks is that of its head. */
export type StatementSyntax =
  | ValueDeclaration
  | ({ readonly span: Span } & (
      | { readonly kind: 'assign'; readonly target: Syntax; readonly operator?: string; readonly value: Syntax }
      // A call, or an assignment to `_`.
      | { readonly kind: 'evaluate'; readonly value: Syntax }
      | { readonly kind: 'block'; readonly body: BlockSyntax }
      | { readonly kind: 'if'; readonly condition: Syntax; readonly accept: BlockSyntax; readonly reject: BlockSyntax }
      | { readonly kind: 'switch'; readonly selector: Syntax; readonly cases: readonly CaseSyntax[] }
      | {
          readonly kind: 'loop';
          readonly condition?: Syntax;
          readonly body: BlockSyntax;
          readonly continuing: BlockSyntax;
          readonly breakIf?: Syntax;
        }
      | { readonly kind: 'break' | 'continue' | 'discard' }
      | { readonly kind: 'return'; readonly value: Syntax | undefined }
    ));

export interface ModuleSyntax {
  readonly enables: readonly string[];
  readonly declarations: ReadonlyMap<string, Declaration>;
}
