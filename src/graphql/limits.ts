import type { GraphQLError } from 'graphql';
import { clientError } from '../common/client-error.js';
import { grouped } from '../common/words.js';

/** Its arguments word its error: "A list cannot have more than 1,000 values." */
export class Limit {
  constructor(
    private readonly subject: string,
    readonly max: number,
    private readonly unit: string,
  ) {}

  check(amount: number): void {
    if (amount > this.max) throw this.error();
  }

  error(unit = this.unit): GraphQLError {
    const { subject, max } = this;
    return clientError('LIMIT_EXCEEDED', `${subject} cannot have more than ${grouped(max)} ${unit}.`, {
      limit: max,
    });
  }
}

export function sizeLimit(subject: string, megabytes: number): Limit {
  const size = megabytes === 1024 ? '1 GB' : `${megabytes} MB`;
  return new Limit(subject, megabytes * 2 ** 20, `bytes (${size})`);
}

/** What one request may ask for. Past any of these it is refused, never trimmed. */
export const LIMITS = {
  requestBytes: sizeLimit('A request', 1),
  uploadBytes: sizeLimit('An import', 100),
  importBytes: sizeLimit('An import', 1024),
  imageBytes: sizeLimit('An image', 25),
  imagePixels: new Limit('An image', 25_000_000, 'pixels'),
  imageSide: new Limit('An image', 16_000, 'pixels on a side'),
  imageFrames: new Limit('An image', 500, 'frames'),
  documentTokens: new Limit('A document', 200_000, 'tokens'),
  documentDepth: new Limit('A document', 100, 'levels of nesting'),
  documentDefinitions: new Limit('A document', 200, 'operations and fragments'),
  documentFields: new Limit('A document', 2000, 'fields'),
  comparedCharacters: new Limit(
    'A document',
    1_000_000,
    'characters to compare in the arguments of fields that share a name',
  ),
  queryDepth: new Limit('A query', 12, 'levels of depth'),
  operationRows: new Limit('An operation', 50_000, 'rows'),
  operationFields: new Limit('An operation', 2000, 'fields'),
  operationLists: new Limit('An operation', 200, 'lists'),
  argumentValues: new Limit('An operation', 1_000_000, 'values in its arguments'),
  variableDepth: new Limit('A variable', 100, 'levels of nesting'),
  listValues: new Limit('A list', 1000, 'values'),
  filterDepth: new Limit('A filter', 16, 'levels of nesting'),
  filterConditions: new Limit('A filter', 5000, 'conditions'),
  filterRelations: new Limit('A filter', 50, 'relations'),
};

export const DEFAULT_PAGE_ROWS = 50;
export const MAX_PAGE_ROWS = 500;
