// Finds the parts of a suite that have no effect: an `edit` that changes nothing, and a condition that nothing uses.
// Either may rightly be for some variants only, so the others are asked too.
import { CheckError } from '../../core/errors.js';
import { usageOf } from '../build.js';
import type { Program } from '../ir/ir.js';
import { ALWAYS_TRUE } from '../language/uses.js';
import type { Subject } from './subjects.js';
import type { Variant } from './variants.js';

/** A variant that cannot be built or edited fails its own tests, and here gets the benefit of the doubt. */
function holdsAnywhere({ siblings }: Variant, test: (program: Program) => boolean): boolean {
  try {
    return siblings.some(({ programs }) => programs.some(test));
  } catch {
    return true;
  }
}

export function checkEditChanges({ name, isChanged }: Subject, variant: Variant): void {
  if (!isChanged || variant.programs.some(isChanged) || holdsAnywhere(variant, isChanged)) return;
  throw new CheckError(
    `${name}: edit gave back the source unchanged for every variant, so only the generated code would be checked. ` +
      'Compare the text that it looks for with what compileStencil(…).source(language) gives.',
  );
}

function notesOnEdit({ isChanged }: Pick<Subject, 'isChanged'>, variant: Variant): string[] {
  if (!isChanged || variant.programs.some(isChanged)) return [];
  return ['Its edit changed nothing in this variant, so only the generated code was checked.'];
}

function notesOnUnused(variant: Variant): string[] {
  const labels = new Set(variant.programs.flatMap((program) => [...usageOf(program).keys()]));
  const isUsed = (label: string) => {
    const uses = (program: Program) => usageOf(program).get(label) === true;
    return variant.programs.some(uses) || holdsAnywhere(variant, uses);
  };
  const unused = [...labels].filter((label) => !isUsed(label));
  return unused.length > 0 ? [`The definition never uses ${unused.join(', or ')}. ${ALWAYS_TRUE}`] : [];
}

/** For a check of this variant that has passed. */
export function notesOnNoEffect(subject: Pick<Subject, 'isChanged'>, variant: Variant): string[] {
  return [...notesOnEdit(subject, variant), ...notesOnUnused(variant)];
}
