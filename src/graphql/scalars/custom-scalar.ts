// Draws from a user's arbitrary for a scalar, and checks that the value can be sent.
import type { Arbitrary } from 'fast-check';
import { type ConstValueNode, type GraphQLScalarType, isSpecifiedScalarType, Kind, valueFromAST } from 'graphql';
import { discard, isDiscard } from '../../core/assume.js';
import { CheckError, messageOf } from '../../core/errors.js';
import { show } from '../../core/options.js';
import type { Source } from '../../core/source.js';
import { toNode } from '../syntax/nodes.js';
import { fitsJson, fitsLiteral, hasLoneSurrogate } from '../syntax/value-nodes.js';

/** What the place of a value can take. */
export interface Takes {
  readonly type: GraphQLScalarType;
  readonly null: boolean;
  readonly variable: boolean;
}

function flawOf(node: ConstValueNode, takes: Takes): string | undefined {
  if (node.kind === Kind.NULL && !takes.null) return 'null is not allowed there';
  // A custom scalar's own parser is part of what is tested, so it is not asked.
  if (isSpecifiedScalarType(takes.type) && valueFromAST(node, takes.type) === undefined) {
    return `it is no ${takes.type.name}`;
  }
  if (hasLoneSurrogate(node)) return 'a string holds a lone surrogate';
  if (fitsLiteral(node) || (takes.variable && fitsJson(node))) return undefined;
  return 'a key is not a GraphQL name, so it cannot be written in a query';
}

/** A value of the user's arbitrary. One that cannot stand in this place is passed over. `option` is named in errors. */
export function drawCustomScalar(
  source: Source,
  option: string,
  arbitrary: Arbitrary<unknown>,
  takes: Takes,
): ConstValueNode {
  const convert = (value: unknown) => {
    try {
      return toNode(value);
    } catch (error) {
      throw new CheckError(`${option}: ${messageOf(error)}`, { cause: error });
    }
  };
  let complaint: string | undefined;
  try {
    return source.retry('custom scalar', () => {
      const value = source.draw(arbitrary);
      const node = convert(value);
      const flaw = flawOf(node, takes);
      if (!flaw) return node;
      complaint = `The last was ${show(value)}: ${flaw}.`;
      return discard();
    });
  } catch (error) {
    if (!isDiscard(error) || !complaint) throw error;
    throw new CheckError(`${option} gave no value that can be sent. ${complaint} Make it give others too.`);
  }
}
