// The targets, and which programs each can run.
import type { Backend } from '../../backend/backend.js';
import { show } from '../../core/options.js';
import type { StencilDType } from '../ir/dtypes.js';
import type { Program } from '../ir/ir.js';
import { nodesOf } from '../ir/walk.js';
import { javascript } from './javascript.js';
import type { Engine, Target } from './target.js';
import { tensorOps } from './tfjs/target.js';
import { wgsl } from './wgsl/target.js';

export const TARGETS = { javascript, wgsl, tfjs: tensorOps } satisfies Record<string, Target>;

/** The targets whose code is text. */
export const LANGUAGES = ['javascript', 'wgsl'] as const;
export type Language = (typeof LANGUAGES)[number];

export function targetFor(where: string, backend: Backend): Target {
  const target = Object.values<Target>(TARGETS).find((each) => each.serves(backend));
  if (target) return target;
  throw new TypeError(
    `${where}: stencils cannot run on the backend ${show(backend.name)}. Use cpu(), webgpu() or tfjs().`,
  );
}

/** Why an engine cannot take these dtypes, if it cannot. `name` is what to call it. */
export function dtypeObstacle(engine: Engine, name: string, dtypes: Iterable<StencilDType>): string | undefined {
  const missing = [...new Set(dtypes)].filter((dtype) => !engine.dtypes.includes(dtype));
  return missing.length > 0 ? `${name} has no ${missing.join(' or ')}` : undefined;
}

/** Why an engine cannot run a program, if it cannot. */
export function obstacleTo(engine: Engine, name: string, program: Program): string | undefined {
  const dtypes = [...program.fields, ...program.parameters, ...nodesOf(program)].map(({ dtype }) => dtype);
  return dtypeObstacle(engine, name, dtypes) ?? engine.obstacle?.(program);
}
