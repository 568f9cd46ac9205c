// Turns what a program's work shows into messages, each of which is given only once.
import { describeHazard, hazardKey } from '../findings.js';
import type { DeviceRun } from './device-run.js';

export interface Finding {
  /** A `failure` is work that the simulator could not do. */
  readonly kind: 'hazard' | 'note' | 'failure';
  /** The same for two findings that differ only in their indices and invocations. */
  readonly key: string;
  readonly text: string;
}

function findingsOf({ simulation, failure }: DeviceRun): Finding[] {
  const plain = (kind: Finding['kind'], text: string) => ({ kind, key: text, text });
  return [
    ...simulation.hazards.map((one) => ({ kind: 'hazard' as const, key: hazardKey(one), text: describeHazard(one) })),
    ...[...simulation.notes].map((note) => plain('note', note)),
    ...(failure ? [plain('failure', failure.message)] : []),
  ];
}

/** Gives a function that hands `tell` each finding of a run that it has not had before. */
export function eachOnce(tell: (finding: Finding) => void): (run: DeviceRun) => void {
  const told = new Set<string>();
  return (run) => {
    for (const finding of findingsOf(run)) {
      if (told.has(finding.key)) continue;
      told.add(finding.key);
      tell(finding);
    }
  };
}

const HEADINGS = { hazard: 'hazard', note: 'note', failure: 'not simulated' } as const;

export function printFinding({ kind, text }: Finding): void {
  console.error(`tensorcheck: ${HEADINGS[kind]}: ${text}${kind === 'note' ? '' : '\n'}`);
}
