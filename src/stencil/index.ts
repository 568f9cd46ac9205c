// The public names of `tensorcheck/stencil`.
export { type CompiledStencil, compileStencil } from './compile.js';
export { type DefinitionArgs, defineStencil, type Stencil } from './definition.js';
export type { StencilDType } from './ir/dtypes.js';
export type { Builder } from './language/builder.js';
export type { Expr, Operand } from './language/expr.js';
export type { Field } from './language/field.js';
export type { StencilCase } from './suite/cases.js';
export type { StencilSuiteOptions } from './suite/options.js';
export type { ShaderImplementation } from './suite/shader/options.js';
export { stencilSuite } from './suite/suite.js';
export type { FieldView, ValidationArgs } from './suite/view.js';
export { field, globalName, none, parameter, table } from './symbols.js';
export type { FieldSymbol, GlobalSymbol, NoneSymbol, ParameterSymbol } from './symbols.js';
