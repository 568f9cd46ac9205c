// The messages about a program's work, which has no oracle and is not stopped by a hazard. Each is given only once.
import type { DeviceRun } from '../simulator/device/device-run.js';
import { hazardKey, type HazardKind } from '../simulator/findings.js';
import { seenIn } from '../verdict/device-subject.js';
import { faultKey, isHazard } from '../verdict/diagnostic.js';
import { applyPolicy } from '../verdict/policy.js';
import { describeFault } from './faults.js';
import { describeNote } from './notes.js';

export interface ProgramFinding {
  /** A `failure` is work that the simulator could not do. */
  readonly kind: 'hazard' | 'note' | 'failure' | 'refusal';
  /** The same for two findings that differ only in their indices and invocations. */
  readonly key: string;
  readonly text: string;
}

function findingsOf(run: DeviceRun, allow: readonly HazardKind[] | undefined): ProgramFinding[] {
  const { diagnostics, undefinedParts } = seenIn(run);
  const { failures, notes } = applyPolicy(
    [...diagnostics, ...undefinedParts.flatMap(({ hazard }) => hazard ?? [])],
    allow,
  );
  const plain = (kind: ProgramFinding['kind'], text: string) => ({ kind, key: text, text });
  return [
    ...failures.map((found) => ({
      kind: 'hazard' as const,
      key: isHazard(found) ? hazardKey(found) : faultKey(found),
      text: describeFault(found),
    })),
    ...notes.map((note) => plain('note', describeNote(note))),
    ...(run.failure ? [plain('failure', run.failure.message)] : []),
  ];
}

/** Gives a function that hands `tell` each finding of a run that it has not had before. */
export function eachOnce(
  tell: (finding: ProgramFinding) => void,
  allow?: readonly HazardKind[],
): (run: DeviceRun) => void {
  const told = new Set<string>();
  return (run) => {
    for (const finding of findingsOf(run, allow)) {
      if (told.has(finding.key)) continue;
      told.add(finding.key);
      tell(finding);
    }
  };
}

const HEADINGS = {
  hazard: 'hazard',
  note: 'note',
  failure: 'not simulated',
  refusal: 'WebGPU refused some work',
} as const;

export function printFinding({ kind, text }: Omit<ProgramFinding, 'key'>): void {
  console.error(`tensorcheck: ${HEADINGS[kind]}: ${text}${kind === 'note' ? '' : '\n'}`);
}
