// Visits the parts of the IR. It does not follow calls: `EntryPoint.functions` lists every function.
import type { Block, Expression, Statement } from './ir.js';

export function operandsOf(expression: Expression): readonly Expression[] {
  if ('args' in expression) return expression.args;
  if (expression.kind === 'load') return [expression.pointer];
  if (expression.kind === 'index') return [expression.base, expression.index];
  return 'base' in expression ? [expression.base] : [];
}

export function blocksOf(statement: Statement): readonly Block[] {
  if (statement.kind === 'block') return [statement.body];
  if (statement.kind === 'if') return [statement.accept, statement.reject];
  if (statement.kind === 'switch') return statement.cases.map(({ body }) => body);
  return statement.kind === 'loop' ? [statement.body, statement.continuing] : [];
}

/** Those that the statement itself evaluates, not those of its blocks. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === 'store') return [statement.pointer, statement.value];
  if (statement.kind === 'if') return [statement.condition];
  if (statement.kind === 'switch') return [statement.selector];
  if (statement.kind === 'loop') return [statement.condition, statement.breakIf].filter((part) => part !== undefined);
  return 'value' in statement && statement.value ? [statement.value] : [];
}

/** Every statement of a block, at any depth, in the order of the text. */
export function statementsIn(block: Block, found: Statement[] = []): Statement[] {
  for (const statement of block) {
    found.push(statement);
    for (const inner of blocksOf(statement)) statementsIn(inner, found);
  }
  return found;
}

/** Every expression of a block, at any depth. Each comes before its operands. */
export function expressionsIn(block: Block): Expression[] {
  const found: Expression[] = [];
  const visit = (expression: Expression) => {
    found.push(expression);
    operandsOf(expression).forEach(visit);
  };
  statementsIn(block).flatMap(expressionsOf).forEach(visit);
  return found;
}
