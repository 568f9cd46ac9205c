// Groups findings by their likely cause. One fault in TensorFlow.js shows in many operations, dtypes and backends,
// and a maintainer wants to hear of it once. The rules read only what the findings show, so they are a guess.
import { type Finding, INPUTS, type Kind } from './finding.js';

export interface Cause {
  readonly title: string;
  /** Whether it follows from how the backend is built, so that its maintainers may not count it as a fault. */
  readonly byDesign: boolean;
  /** The plainest first. */
  readonly findings: readonly [Finding, ...Finding[]];
}

type Group = Cause['findings'];

/** Kernels that many operations run on the way to their own. */
const PLUMBING = /^(Reshape|Identity|Cast|ExpandDims|Fill|Transpose|Slice|SpaceToBatchND|BatchToSpaceND)$/;

/** From here up float32 holds no halves, so even a careful rounding of a quotient goes wrong. */
const isCoarse = (value: number) => Math.abs(value) >= 2 ** 23;
const bitsOf = (value: number) => new Int32Array(Float32Array.of(value).buffer)[0];

/** A cause that the wrong value itself gives away, whatever the operation. */
function telltale({ backend, dtype, kind, inputs, values }: Finding): Omit<Cause, 'findings'> | undefined {
  if (kind !== 'value' || !values) return undefined;
  const { got, expected } = values;
  if (got !== 0 && expected !== 0 && (bitsOf(expected) === got || bitsOf(got) === expected)) {
    return { title: `${backend} reads the bits of one dtype as the other's`, byDesign: false };
  }
  if (dtype !== 'int32' || !(inputs === 'large' || (isCoarse(got) && isCoarse(expected)))) return undefined;
  return { title: `${backend} computes int32 in float32`, byDesign: /web(gl|gpu)/.test(backend) };
}

/** Shrinking may leave a trait that is beside the point. Of several, the first of these is taken to be the reason. */
const TELLING_TRAITS = ['rounding up', "'same'", 'a negative number', 'a number', 'a rank'];

/** What must be the same for two findings to be related at all: the most unusual thing that each needs. */
function circumstancesOf({ inputs, traits }: Finding): string {
  if (inputs !== 'ordinary') return inputs;
  return TELLING_TRAITS.find((telling) => traits.some((trait) => trait.startsWith(telling))) ?? 'nothing';
}

/** What TensorFlow.js said of an error or a crash, without the numbers and shapes that differ from case to case. */
const wordingOf = ({ thrown, message }: Finding) =>
  (thrown ?? message).replace(/\[.*?\]|\(.*?\)|[\d,]+/g, '').slice(0, 60);

/** Findings that have a clue in common are taken to share a cause. */
function cluesTo(finding: Finding, all: readonly Finding[]): string[] {
  const { op, backend, kind, inputs, kernels } = finding;
  // One shader is written anew for each rank and dtype, with other numbers in it.
  if (finding.hazard) return [`hazard ${finding.hazard.replace(/\d+/g, '')}`];
  const circumstances = circumstancesOf(finding);
  const wording = wordingOf(finding);
  // The same exception on several backends is thrown by tfjs-core, before any of them has a say.
  const isEcho = (other: Finding) => other.op === op && other.backend !== backend && wordingOf(other) === wording;
  if (finding.thrown && all.some(isEcho)) return [`${op} ${wording}`];
  // An empty tensor can trip one operation in several ways, which only the messages tell apart.
  if (inputs === 'empty' && kind === 'throws') return [`empty ${backend} ${wording}`];
  const kernel = kernels.findLast((name) => !PLUMBING.test(name)) ?? kernels.at(-1) ?? op;
  const window = /Conv|Pool/i.test(op) && (/3d/i.test(op) ? '3D window' : '2D window');
  const clues = [
    // One operation that fails alike on several backends is at fault in the code that they share.
    `${op} ${kind}`,
    `${backend} ${op}`,
    `${backend} ${kernel}`,
    // Convolutions and pooling work out their windows in one place.
    circumstances !== 'nothing' && window && `${backend} ${window}`,
    // Messages such as "failed to compile" are too common to link faults that have nothing else in common.
    circumstances !== 'nothing' && kind === 'throws' && `${backend} ${wording}`,
    // With nothing to compute, a wrong value is one that was never written.
    inputs === 'empty' && (kind === 'value' || kind === 'unstable') && `${backend} unwritten`,
  ];
  return clues.flatMap((clue) => (clue ? `${circumstances} ${clue}` : []));
}

/** Joins findings that share a clue, directly or through others. */
function linked(findings: readonly Finding[], cluesOf: (finding: Finding) => string[]): Finding[][] {
  let groups: { clues: Set<string>; members: Finding[] }[] = [];
  for (const finding of findings) {
    const clues = cluesOf(finding);
    const related = groups.filter((group) => clues.some((clue) => group.clues.has(clue)));
    groups = groups.filter((group) => !related.includes(group));
    groups.push({
      clues: new Set([...clues, ...related.flatMap((group) => [...group.clues])]),
      members: [...related.flatMap(({ members }) => members), finding],
    });
  }
  return groups.map(({ members }) => members);
}

const SYMPTOMS: Record<Kind, string> = {
  value: 'wrong values',
  shape: 'a wrong shape',
  dtype: 'a wrong dtype',
  throws: 'an exception or a crash',
  unstable: 'a fault that depends on earlier calls',
  hazard: 'a hazard in a shader',
  disagreement: 'other values',
};

function titleOf(group: Group): string {
  const [first] = group;
  const backends = [...new Set(group.map(({ backend }) => backend))];
  const others = new Set(group.map(({ op }) => op)).size - 1;
  const needs = [...first.traits, ...(first.inputs === 'ordinary' ? [] : [`${first.inputs} inputs`])];
  return (
    `${first.op}${others > 0 ? ` and ${others} more` : ''} on ${backends.join(', ')}: ${SYMPTOMS[first.kind]}` +
    (needs.length > 0 ? `, with ${needs.join(' and ')}` : '')
  );
}

const strangeness = ({ inputs }: Finding) => INPUTS.indexOf(inputs);
const plainerFirst = (a: Finding, b: Finding) =>
  strangeness(a) - strangeness(b) || a.calls.length - b.calls.length || a.traits.length - b.traits.length;

/** Those on ordinary inputs come first, the widest of them at the top, and those that may be by design come last. */
export function causesOf(findings: readonly Finding[]): Cause[] {
  const groups = linked(findings, (finding) => {
    const title = telltale(finding)?.title;
    return title ? [title] : cluesTo(finding, findings);
  });
  return groups
    .map((members) => members.sort(plainerFirst) as [Finding, ...Finding[]])
    .map((group) => ({ title: titleOf(group), byDesign: false, ...telltale(group[0]), findings: group }))
    .sort(
      (a, b) =>
        Number(a.byDesign) - Number(b.byDesign) ||
        strangeness(a.findings[0]) - strangeness(b.findings[0]) ||
        b.findings.length - a.findings.length,
    );
}
