import {
  type ConstDirectiveNode,
  type GraphQLSchema,
  type GraphQLUnionType,
  type ObjectTypeDefinitionNode,
  parse,
  print,
  printSchema,
  visit,
} from 'graphql';

// Version 2.4 is the first that has subscriptions.
const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.4", import: ["@key", "@shareable"])';
/** What a gateway asks of every subgraph, and so is no part of what they compose. */
const PROTOCOL = ['_Any', '_Entity', '_Service', '_entities', '_service'];

function directives(text: string): readonly ConstDirectiveNode[] | undefined {
  return (parse(`type Any ${text}`).definitions[0] as ObjectTypeDefinitionNode).directives;
}

/** A subgraph's schema as composition needs it: records have a key, and other subgraphs may define the other types too. */
export function subgraphSdl(schema: GraphQLSchema): string {
  const entities = (schema.getType('_Entity') as GraphQLUnionType).getTypes().map(({ name }) => name);
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const document = visit(parse(printSchema(schema)), {
    enter: (node) => ('name' in node && PROTOCOL.includes(node.name?.value ?? '') ? null : undefined),
  });
  const marked = visit(document, {
    ObjectTypeDefinition: {
      leave(node) {
        const name = node.name.value;
        if (roots.some((root) => root?.name === name)) return node;
        return {
          ...node,
          directives: directives(entities.includes(name) ? '@key(fields: "id")' : '@shareable'),
        };
      },
    },
  });
  return `${LINK}\n\n${print(marked)}`;
}
