// What fails, what is only a note, and what the option `allow` changes. It is the same for every kind of check.
import type { HazardCode, HazardKind } from '../simulator/findings.js';
import type { Diagnostic, DiagnosticCode, Flaw, Note, NoteCode } from './diagnostic.js';

/** A failure lists the kinds in `allow` that make a note of it. */
interface Fails {
  readonly failsUnless: readonly HazardKind[];
}

const FAILS: Fails = { failsUnless: [] };

const POLICY: { readonly [Code in DiagnosticCode]: Code extends NoteCode ? 'note' : Fails } = {
  race: { failsUnless: ['race'] },
  'write-out-of-bounds': { failsUnless: ['out-of-bounds'] },
  'read-out-of-bounds': { failsUnless: ['out-of-bounds', 'undefined-value'] },
  'stale-read': { failsUnless: ['undefined-value'] },
  'inactive-lane': { failsUnless: ['undefined-value'] },
  'domain-error': { failsUnless: ['domain-error', 'undefined-value'] },
  'no-end': FAILS,
  'unwritten-counts': FAILS,

  'wrong-value': FAILS,
  'never-written': { failsUnless: ['unwritten'] },
  'input-changed': FAILS,
  'stray-write': FAILS,
  'write-past-end': FAILS,
  'results-vary': FAILS,
  'returned-false': FAILS,
  rejected: FAILS,
  thrown: FAILS,

  discarded: 'note',
  'same-value-race': 'note',
  overflow: 'note',
  'large-tanh': 'note',
  'workgroup-wait': 'note',
  'past-default-limit': 'note',
  'too-many-workgroups': 'note',
  allowed: 'note',
  'expected-nan': 'note',
  'unwritten-ignored': 'note',
  'not-simulated': 'note',
  'no-driver': 'note',
  unreached: 'note',
  'verify-accepts-anything': 'note',
  'numeric-verdict': 'note',
};

const isNote = (found: Diagnostic): found is Note => POLICY[found.code] === 'note';

function kindThatAllows(code: DiagnosticCode, allow: readonly HazardKind[]): HazardKind | undefined {
  const rule = POLICY[code];
  return rule === 'note' ? undefined : rule.failsUnless.find((kind) => allow.includes(kind));
}

/** Sorts diagnostics into those that fail and those that are notes, each in the order given. */
export function applyPolicy(diagnostics: readonly Diagnostic[], allow: readonly HazardKind[] = []) {
  const failures: Flaw[] = [];
  const notes: Note[] = [];
  for (const found of diagnostics) {
    const kind = kindThatAllows(found.code, allow);
    if (isNote(found)) notes.push(found);
    else if (kind) notes.push({ code: 'allowed', spans: found.spans, data: { kind } });
    else failures.push(found);
  }
  return { failures, notes };
}

/** The hazards that will not fail, into which the simulator need not inquire. */
export function toleratedBy(allow: readonly HazardKind[] = []): HazardCode[] {
  return (Object.keys(POLICY) as DiagnosticCode[]).filter((code) => kindThatAllows(code, allow)) as HazardCode[];
}
