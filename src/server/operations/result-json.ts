// Events travel as JSON, which subscribers share. Plugins get them back as results, with the causes of their errors.
import { type ExecutionResult, GraphQLError } from 'graphql';
import { unpooled } from '../unpooled.js';

/** The causes stay beside the bytes, so that they can never be sent with them. */
const causesByJson = new WeakMap<Buffer, (Error | undefined)[]>();

export function serializeResult(result: ExecutionResult): Buffer {
  const json = Buffer.from(JSON.stringify(result));
  if (!result.errors) return json;
  // Whoever keeps it would otherwise make a copy, which has no causes.
  const kept = unpooled(json);
  causesByJson.set(
    kept,
    result.errors.map(({ originalError }) => originalError),
  );
  return kept;
}

/** Reads a result back from JSON, with the GraphQLErrors that plugins and graphql-ws expect. */
export function parseResult(json: Buffer | string): ExecutionResult {
  const result = JSON.parse(json.toString());
  const causes = typeof json === 'string' ? undefined : causesByJson.get(json);
  result.errors &&= result.errors.map(
    ({ message, locations, path, extensions }: GraphQLError, index: number) =>
      Object.assign(new GraphQLError(message, { path, extensions, originalError: causes?.[index] }), {
        locations,
      }),
  );
  return result;
}
