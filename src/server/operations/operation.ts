import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLError,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  getVariableValues,
  Kind,
  type OperationDefinitionNode,
  type OperationTypeNode,
  type SelectionSetNode,
} from 'graphql';
import type { Context } from '../../graphql/context.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Projection } from '../../graphql/read-set.js';
import type { Values } from '../../model/kind.js';
import type { Model } from '../../model/model.js';

/** A field of an operation, with its fragments spelled out. */
export interface Selection {
  /** Its name in the answer. */
  key: string;
  node: FieldNode;
  field: GraphQLField<unknown, Context>;
  children: Selection[];
}

/** What an operation can touch, whatever its variables are. */
interface Analysis {
  /** Without introspection. */
  selections: Selection[];
  fieldNames: Set<string>;
  hasCustomField: boolean;
  hasIntrospection: boolean;
  /** The variables that directives, such as `@skip`, depend on. */
  conditions: Set<string>;
}

/** A query with one set of values for its `conditions`. Each is compiled by itself. */
export interface Variant {
  cleanRuns: number;
}

/** An operation that is parsed and valid, but for the values of its arguments. It is analysed once, however often it runs. */
export class Operation {
  readonly name?: string;
  readonly type: OperationTypeNode;
  readonly rootType: GraphQLObjectType;
  readonly fragments: Record<string, FragmentDefinitionNode>;
  readonly variants = new Map<string, Variant>();
  #analysis?: Analysis;
  #projection?: Projection;

  constructor(
    readonly schema: GraphQLSchema,
    readonly document: DocumentNode,
    readonly definition: OperationDefinitionNode,
    /** The document as it was sent, or printed, if a plugin made it. */
    readonly text: string,
    /** Faults in the values written in the document. They are reported later, as field errors. */
    readonly valueErrors: readonly GraphQLError[],
  ) {
    this.name = definition.name?.value;
    this.type = definition.operation;
    this.rootType = schema.getRootType(this.type) as GraphQLObjectType;
    const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
    this.fragments = Object.fromEntries(fragments.map((fragment) => [fragment.name.value, fragment]));
  }

  /** Throws if the operation is too deep or too wide. */
  get analysis(): Analysis {
    this.#analysis ??= analyze(this);
    return this.#analysis;
  }

  /** With a custom field anywhere, there is none, and all kinds are read whole. */
  projection(model: Model): Projection | undefined {
    if (!this.analysis.hasCustomField) this.#projection ??= project(this, model);
    return this.#projection;
  }

  /** Gives nothing if one of them is bad. */
  coerceVariables(given: Values): Values | undefined {
    const definitions = this.definition.variableDefinitions ?? [];
    return getVariableValues(this.schema, definitions, given, { maxErrors: 1 }).coerced;
  }
}

function analyze({ schema, definition, rootType, fragments }: Operation): Analysis {
  const analysis = {
    fieldNames: new Set<string>(),
    hasCustomField: false,
    hasIntrospection: false,
    conditions: new Set<string>(),
  };
  let count = 0;

  // Within introspection there is no `parent`: its fields count toward the width, and are not kept.
  function walk({ selections }: SelectionSetNode, parent: string | undefined, depth: number): Selection[] {
    count += selections.length;
    LIMITS.operationFields.check(count);
    return selections.flatMap((node) => {
      for (const { value } of node.directives?.flatMap((directive) => directive.arguments ?? []) ?? [])
        if (value.kind === Kind.VARIABLE) analysis.conditions.add(value.name.value);
      if (node.kind === Kind.FIELD) return walkField(node, parent, depth);
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments[node.name.value];
      if (!fragment) return [];
      return walk(fragment.selectionSet, parent && (fragment.typeCondition?.name.value ?? parent), depth);
    });
  }

  function walkField(node: FieldNode, parent: string | undefined, depth: number): Selection[] {
    const name = node.name.value;
    // A union has no fields.
    const field = (schema.getType(parent ?? '') as GraphQLObjectType | undefined)?.getFields?.()[name];
    if (field) LIMITS.queryDepth.check(depth);
    const type = getNamedType(field?.type);
    const children = node.selectionSet ? walk(node.selectionSet, type?.name, depth + 1) : [];
    if (name === '__schema' || name === '__type') analysis.hasIntrospection = true;
    if (!field) return [];
    analysis.fieldNames.add(name);
    if (field.extensions.isCustom) analysis.hasCustomField = true;
    return [{ key: node.alias?.value ?? name, node, field, children }];
  }

  return { selections: walk(definition.selectionSet, rootType.name, 1), ...analysis };
}

/**
 * A kind is left out, and so read whole, if the operation has a field of it that does not declare what it `reads`.
 * Names are pooled across the operation, which can only read too much.
 */
function project({ schema, analysis }: Operation, model: Model): Projection {
  const projection = new Map<string, ReadonlySet<string>>();
  for (const kind of model.kinds) {
    const fields = (schema.getType(kind.name) as GraphQLObjectType).getFields();
    const needs = [...analysis.fieldNames]
      .filter((name) => fields[name])
      .map((name) => (name in kind.fields ? [name] : fields[name]?.extensions.reads));
    if (needs.every((each) => each !== undefined)) projection.set(kind.name, new Set(needs.flat()));
  }
  return projection;
}
