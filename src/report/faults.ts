// The words for a failure, and the error that carries them.
import type { Difference } from '../compare/values.js';
import { Fault, messageOf } from '../core/errors.js';
import { show } from '../core/options.js';
import type { Hazard } from '../simulator/findings.js';
import { showElement, showScalar } from '../tensor/print.js';
import { showShape, sizeOf, unravel } from '../tensor/shape.js';
import {
  type Comparison,
  type Diagnostic,
  DiagnosticError,
  differenceIn,
  type Explanation,
  faultKey,
  type Flaw,
  isHazard,
  type WrongCells,
} from '../verdict/diagnostic.js';
import { describeExplanation } from './explanations.js';
import { describeHazard } from './hazards.js';
import { showInputs } from './inputs.js';
import { indent } from './table.js';

const brief = (value: number) => showScalar(Number(value.toPrecision(3)), 'float64');

function describeDifference({ actual, expected, count, worst }: Difference): string {
  const { position, error, allowed } = worst;
  const size = sizeOf(actual.shape);
  const margin =
    allowed > 0 ? `, ${brief(error / allowed)} times the allowed ${brief(allowed)}` : ', where no error is allowed';
  return (
    `${count} of ${size} ${size === 1 ? 'cell' : 'cells'} ${count === 1 ? 'differs' : 'differ'}. ` +
    `The worst is at ${showShape(unravel(position, actual.shape))}: ` +
    `got ${showElement(actual, position)}, expected ${showElement(expected, position)}` +
    `${error < Infinity ? ` (off by ${brief(error)}${margin})` : ''}.`
  );
}

function describeCells({ counts, worst, domain, bounds }: WrongCells): string {
  const zones = [[counts.interior, 'in the interior'], [counts.edge, 'at an edge'], [counts.halo, 'in the halo']] as const; // prettier-ignore
  const aside = {
    intervals: '',
    'perturbed runs': ', whose allowed error is from shaken runs',
    none: ', which the stencil must not write',
  }[bounds];
  const shown = zones.filter(([count]) => count > 0).map((zone) => zone.join(' '));
  return `Bad cells: ${shown.join(', ')}. The worst is the point ${showShape(worst)} of the domain ${showShape(domain)}${aside}.`;
}

const LEFT_OPEN =
  ' WGSL leaves a result open where it should be NaN or infinite; if such inputs are not meant, narrow elements.';

function describeWrongValue(compared: Comparison, difference: Difference): string {
  const how = describeDifference(difference);
  const at = 'path' in compared && compared.path ? ` at ${compared.path}` : '';
  switch (compared.of) {
    case 'kernel': {
      const isOpen = !Number.isFinite(difference.expected.data[difference.worst.position]);
      return `Wrong value.${isOpen ? LEFT_OPEN : ''}\n${compared.output} differs from the reference: ${how}`;
    }
    case 'backends':
      return `${compared.actual} differs from ${compared.expected}${at}: ${how}`;
    case 'gradients':
      return `The gradient for ${compared.path} on ${compared.actual} differs from ${compared.expected}: ${how}`;
    case 'assertion':
      return `assertClose${at}: ${how}`;
    case 'stencil': {
      const { implementation, isFloat64Run, field, cells, knownFault } = compared;
      const subject = isFloat64Run ? `the formula of ${implementation}, run with exact built-ins,` : implementation;
      const heading = `${subject} differs from the reference in ${show(field)}: ${how}`;
      return [heading, describeCells(cells), ...(knownFault ? [knownFault] : [])].join('\n');
    }
  }
}

function describeUnwritten({ output, first, count, size, difference }: Diagnostic<'never-written'>['data']): string {
  const advice = 'Look at the bounds and the count of workgroups.';
  if (!output)
    return `Never written: of ${size} bytes that the test read back, ${count} from byte ${first} on still hold the poison of an output. ${advice} If that is meant, say allow: ['unwritten'].`;
  return (
    `Never written: the kernel left ${count} of the ${size} cells of ${output.name} as they were poisoned, ` +
    `the first at ${showShape(unravel(first, output.shape))}. ${advice} ` +
    'If it counts on a cleared output, or is meant to leave some cells alone, say outputs: [{ initial: 0 }].' +
    (difference ? `\n${output.name} differs from the reference: ${describeDifference(difference)}` : '')
  );
}

export function describeFault(found: Flaw): string {
  if (isHazard(found)) return describeHazard(found);
  const { code, data } = found;
  switch (code) {
    case 'wrong-value':
      return describeWrongValue(data.comparison, data.difference);
    case 'never-written':
      return describeUnwritten(data);
    case 'input-changed':
      return `Input changed: the kernel wrote to ${data.input}. If that is meant, make it an output with inPlace. In ${data.input}: ${describeDifference(data.difference)}`;
    case 'stray-write':
      return `Stray write: the kernel wrote to byte ${data.byte} of ${data.buffer}, where no tensor lies. Look for an offset that is not added.`;
    case 'write-past-end':
      return (
        `Write past the end: the kernel wrote to the guard cells behind the ${data.size} bytes of ${data.buffer}. ` +
        'WebGPU would drop such a write or move it onto a real cell. Look for a missing bounds guard.'
      );
    case 'results-vary':
      return (
        `Results vary: ${data.output} depends on how the shader is run. If more than one result is right, judge them with verify.\n` +
        `Beside a run in plain order: ${describeDifference(data.difference)}`
      );
    case 'returned-false':
      return `The test returned false${data.place && ` at ${data.place}`}.`;
    case 'rejected': {
      const inner = data.error instanceof DiagnosticError ? data.error.diagnostic : undefined;
      const why =
        inner?.code === 'returned-false'
          ? `, which returned false${inner.data.place && ` at ${inner.data.place}`}.`
          : `: ${messageOf(data.error)}`;
      return `Rejected by verify${why}\nThe outputs were:\n${indent(showInputs(data.outputs))}`;
    }
    case 'thrown':
      return data.error instanceof Fault ? data.error.message : String(data.error);
  }
}

/** The kind in `allow` that a hazard goes by, which code that catches a failure may have looked at. */
const kindOf = ({ code }: Hazard) =>
  code === 'race' || code === 'no-end' ? code : code === 'write-out-of-bounds' ? 'out-of-bounds' : 'undefined-value';

export function errorFor(found: Flaw, explanations: readonly Explanation[] = []): DiagnosticError {
  const message = [describeFault(found), ...explanations.map(describeExplanation)].join('\n');
  const cause = 'error' in found.data ? found.data.error : undefined;
  const error = new DiagnosticError(faultKey(found), message, cause === undefined ? undefined : { cause });
  const difference = differenceIn(found);
  const isThrown = found.code === 'thrown' || found.code === 'rejected';
  error.name = isHazard(found) ? 'Hazard' : difference && !isThrown ? 'Mismatch' : 'Fault';
  return Object.defineProperties(error, {
    diagnostic: { value: found },
    hazard: { value: isHazard(found) ? { kind: kindOf(found) } : undefined },
    difference: { value: difference },
    severity: { value: difference && difference.worst.error / difference.worst.allowed },
  });
}

/** Adds to an error of the user's own code, which is reported as it was thrown. */
export function withExplanations(error: unknown, explanations: readonly Explanation[]): unknown {
  if (explanations.length === 0 || !(error instanceof Error)) return error;
  const { message, stack } = error;
  const longer = [message, ...explanations.map(describeExplanation)].join('\n');
  // An error may be frozen, or have a message that cannot be set.
  Reflect.set(error, 'message', longer);
  Reflect.set(
    error,
    'stack',
    stack?.replace(message, () => longer),
  );
  return error;
}
