// Joins the SDL of several files. As in Apollo Server and graphql-tools, each file may define a type such as `Query`
// anew, and may repeat what another says. What two files say differently is left for graphql to refuse.
import { type ASTNode, type DefinitionNode, type DocumentNode, isTypeDefinitionNode } from 'graphql';
import { isTypeExtensionNode, Kind, print, visit } from 'graphql';

const MEMBER_LISTS = ['fields', 'values', 'types', 'interfaces', 'directives', 'operationTypes'];

/** The same node as a definition or as an extension. The two have the same parts. */
export function recast(node: DefinitionNode, as: 'Definition' | 'Extension'): DefinitionNode {
  return { ...node, kind: node.kind.replace(/Definition$|Extension$/, as) } as DefinitionNode;
}

const withoutDescriptions = (node: ASTNode) =>
  print(visit(node, { enter: (_, key) => (key === 'description' ? null : undefined) }));

/** What a definition is about, if other files may speak of the same. */
function subjectOf(node: DefinitionNode): string | undefined {
  if (node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION) return 'the schema';
  if (node.kind === Kind.DIRECTIVE_DEFINITION) return withoutDescriptions(node);
  return isTypeDefinitionNode(node) || isTypeExtensionNode(node) ? node.name.value : undefined;
}

const membersOf = (node: DefinitionNode, list: string) => (Reflect.get(node, list) ?? []) as readonly ASTNode[];

/** What a definition adds to those of earlier files on the same subject. */
function additionOf(node: DefinitionNode, earlier: readonly DefinitionNode[]): DefinitionNode[] {
  if (earlier.length === 0) return [node];
  if (node.kind === Kind.DIRECTIVE_DEFINITION) return [];
  const newMembers = (list: string) => {
    const known = new Set(earlier.flatMap((other) => membersOf(other, list)).map(withoutDescriptions));
    return membersOf(node, list).filter((member) => !known.has(withoutDescriptions(member)));
  };
  const lists = MEMBER_LISTS.filter((list) => list in node).map((list) => [list, newMembers(list)] as const);
  const addition = { ...node, ...Object.fromEntries(lists) };
  return [earlier.some(({ kind }) => kind === node.kind) ? recast(addition, 'Extension') : addition];
}

export function mergeDocuments(documents: readonly DocumentNode[]): DocumentNode {
  const bySubject = new Map<string | undefined, DefinitionNode[]>();
  const definitions = documents.flatMap((document) => {
    const additions = document.definitions.flatMap((node) => additionOf(node, bySubject.get(subjectOf(node)) ?? []));
    for (const node of additions) {
      const subject = subjectOf(node);
      if (subject !== undefined) bySubject.set(subject, [...(bySubject.get(subject) ?? []), node]);
    }
    return additions;
  });
  return { kind: Kind.DOCUMENT, definitions };
}
