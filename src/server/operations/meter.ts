// An answer's size depends on the data, so it is counted while it is made. Each object is paid for, with
// all of its selected fields, before GraphQL starts on them.
import {
  defaultFieldResolver,
  type FieldNode,
  GraphQLError,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isIntrospectionType,
  isLeafType,
  isObjectType,
  responsePathAsArray,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import { type Budget, BYTES_PER_VALUE, lengthOf } from '../../graphql/budget.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

/** What one object of a field takes. */
interface Shape {
  values: number;
  objects: number;
  keyBytes: number;
  /** Its fields that have no resolver to count their text. */
  properties: string[];
}

export const FIELD_ERROR_BYTES = 200;
/** An error's place is found by reading the document, so a long document makes each error count for more. */
const CHARACTERS_PER_ERROR = 2000;

export function metered(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (field.resolve || !isLeafType(getNamedType(field.type)))
        field.resolve = meter(field, type === schema.getMutationType());
      // Marked now, because a plugin may give it a resolver later.
      else field.extensions = { ...field.extensions, isProperty: true };
    }
  }
  return schema;
}

function meter(
  { type, resolve = defaultFieldResolver }: GraphQLField<unknown, Context>,
  isMutation: boolean,
): Resolver {
  const pay = isLeafType(getNamedType(type)) ? payForText : payForObjects;
  const settle = (value: unknown, budget: Budget, info: GraphQLResolveInfo): unknown => {
    if (isMutation) budget.carriedOut.push(String(info.path.key));
    return pay(value, budget, info);
  };
  return (source, args, context, info) => {
    const { budget } = context;
    if (budget.refusal) return never();
    try {
      const result = resolve(source, args, context, info) as PromiseLike<unknown> | undefined;
      if (typeof result?.then !== 'function') return settle(result, budget, info);
      budget.pacer.notePending(1);
      return result.then(
        (value) => {
          budget.pacer.notePending(-1);
          return settle(value, budget, info);
        },
        (error: unknown) => {
          budget.pacer.notePending(-1);
          return payForError(error, budget, info);
        },
      );
    } catch (error) {
      return payForError(error, budget, info);
    }
  };
}

/** Leaves a stopped operation where it is. Failing each of its fields would cost as much as answering them. */
function never(): Promise<never> {
  return new Promise(() => {});
}

function payForText(value: unknown, budget: Budget): unknown {
  budget.count('bytes', lengthOf(value));
  return budget.refusal ? never() : value;
}

function payForObjects(value: unknown, budget: Budget, info: GraphQLResolveInfo): unknown {
  if (value === null || value === undefined) return value;
  const { values, objects, keyBytes, properties } = shapeOf(info);
  const items: (Values | null)[] = Array.isArray(value) ? value : [value];
  let bytes = keyBytes * items.length;
  for (const item of items) for (const name of properties) bytes += lengthOf(item?.[name]);
  budget.count('values', values * items.length);
  budget.count('objects', (objects + Number(items === value)) * items.length);
  budget.count('bytes', bytes);
  if (budget.refusal) return never();
  if (budget.pacer.admits(values * items.length)) return value;

  const inTurn = (item: unknown): unknown =>
    budget.pacer.turn(values)?.then(() => (budget.refusal ? never() : item)) ?? item;
  return items === value ? items.map(inTurn) : inTurn(value);
}

function payForError(
  error: unknown,
  budget: Budget,
  { fieldNodes, path }: GraphQLResolveInfo,
): Promise<never> {
  const documentLength = fieldNodes[0]?.loc?.source.body.length ?? 0;
  const { length: fieldErrors } =
    (error instanceof GraphQLError && (error.extensions.fieldErrors as [])) || [];
  budget.count('errors', Math.ceil((1 + documentLength * fieldNodes.length) / CHARACTERS_PER_ERROR));
  budget.count('bytes', lengthOf(responsePathAsArray(path)) + (1 + fieldErrors) * FIELD_ERROR_BYTES);
  if (budget.refusal) return never();
  throw error;
}

const shapes = new WeakMap<readonly FieldNode[], Shape>();

/** Under an interface, the fields of all its types count. */
function shapeOf({ schema, fragments, variableValues, returnType, fieldNodes }: GraphQLResolveInfo): Shape {
  const known = shapes.get(fieldNodes);
  if (known) return known;
  const named = getNamedType(returnType);
  const fields = new Map<string, GraphQLField<unknown, Context> | undefined>();
  for (const type of (isAbstractType(named) ? schema.getPossibleTypes(named) : [named]).filter(
    isObjectType,
  )) {
    for (const [key, [node]] of collectSubfields(schema, fragments, variableValues, type, fieldNodes))
      fields.set(key, type.getFields()[node?.name.value ?? '']);
  }
  const shape: Shape = { values: fields.size, objects: 0, keyBytes: 0, properties: [] };
  for (const [key, field] of fields) {
    shape.keyBytes += key.length + BYTES_PER_VALUE;
    if (field?.extensions.isProperty) shape.properties.push(field.name);
    else if (field && !isLeafType(getNamedType(field.type))) shape.objects += 1;
  }
  shapes.set(fieldNodes, shape);
  return shape;
}
