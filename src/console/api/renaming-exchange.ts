// A user's kind may take a name such as `changes`, and Marquee's own field is then `marqueeChanges`.
import { type DefinitionNode, type DocumentNode, Kind, type SelectionNode } from 'graphql';
import { type Exchange, makeOperation, mapExchange } from 'urql';
import { capitalize } from '../ui/format';

const ROOT_FIELDS = '{ __schema { queryType { fields { name } } mutationType { fields { name } } } }';

interface RootFields {
  data?: { __schema: Record<string, { fields: { name: string }[] }> };
}

/** Gives none if a plugin forbids introspection. */
async function fetchRootFields(url: string, headers: Record<string, string>): Promise<string[]> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { ...headers, 'content-type': 'application/json' },
    body: JSON.stringify({ query: ROOT_FIELDS }),
  });
  const { data } = (await response.json()) as RootFields;
  return Object.values(data?.__schema ?? {}).flatMap(({ fields }) => fields.map(({ name }) => name));
}

/** The operations that are made for a kind give their root fields aliases, and so are left alone. */
function withRealNames(document: DocumentNode, rootFields: string[]): DocumentNode {
  const rename = (node: SelectionNode): SelectionNode => {
    if (node.kind !== Kind.FIELD || node.alias) return node;
    const value = `marquee${capitalize(node.name.value)}`;
    return rootFields.includes(value) ? { ...node, alias: node.name, name: { ...node.name, value } } : node;
  };
  const definitions = document.definitions.map(
    (node): DefinitionNode =>
      node.kind === Kind.OPERATION_DEFINITION
        ? {
            ...node,
            selectionSet: { ...node.selectionSet, selections: node.selectionSet.selections.map(rename) },
          }
        : node,
  );
  return { kind: Kind.DOCUMENT, definitions };
}

export function renamingExchange(url: string, headers: Record<string, string>): Exchange {
  let fetching: Promise<string[]> | undefined;
  return mapExchange({
    async onOperation(operation) {
      fetching ??= fetchRootFields(url, headers).catch(() => {
        fetching = undefined;
        return [];
      });
      const renamed = (await fetching).filter((name) => name.startsWith('marquee'));
      if (renamed.length === 0) return operation;
      return makeOperation(operation.kind, { ...operation, query: withRealNames(operation.query, renamed) });
    },
  });
}
