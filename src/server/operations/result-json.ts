// Events travel as JSON, which subscribers share. Plugins get them back as results, with the causes of their errors.
import { type ExecutionResult, GraphQLError } from 'graphql';
import { unpooled } from '../unpooled-buffer.js';

/** The causes stay beside the bytes, so that they can never be sent with them. */
type ResultJson = Buffer & { causes?: (Error | undefined)[] };

export function serializeResult(result: ExecutionResult): Buffer {
  const json: ResultJson = unpooled(Buffer.from(JSON.stringify(result)));
  if (result.errors) json.causes = result.errors.map(({ originalError }) => originalError);
  return json;
}

/** Reads a result back from JSON, with the GraphQLErrors that plugins and graphql-ws expect. */
export function parseResult(json: Buffer | string): ExecutionResult {
  const { causes } = json as ResultJson;
  const result = JSON.parse(json.toString());
  result.errors &&= result.errors.map(
    ({ message, locations, path, extensions }: GraphQLError, index: number) => {
      const error = new GraphQLError(message, { path, extensions, originalError: causes?.[index] });
      return Object.assign(error, { locations });
    },
  );
  return result;
}
