import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runAudit } from '../../src/audit/audit.js';
import { planAudit } from '../../src/audit/plan.js';
import { findingsOf } from '../../src/audit/report.js';
import { composite, tensors } from '../../src/index.js';
import { ROOT, scratch, shell } from '../support.js';

/** A seeded audit, on tfjs-cpu unless told otherwise. */
export async function audited(options) {
  const audit = await runAudit(planAudit('test', { backends: ['tfjs-cpu'], seed: 1, ...options }));
  return { ...audit, findings: findingsOf(audit), notes: audit.results.flatMap(({ notes }) => notes) };
}

/** A row for a function that should give its one tensor back. */
export const identity = (op, run, more = {}) => ({
  op,
  run,
  args: (dtype) => composite((draw) => [draw(tensors({ dtype }))]),
  reference: (x) => x,
  ...more,
});

/** Runs a finding's script with plain Node. */
export function runScript(script, extension = 'mjs') {
  const path = join(scratch(join(ROOT, '.tensorcheck')), `finding.${extension}`);
  writeFileSync(path, script);
  return shell(`node ${path}`);
}
