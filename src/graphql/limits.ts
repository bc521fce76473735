/** What one request may ask for. Past any of these it is refused, never trimmed. */
export const LIMITS = {
  requestBytes: 1024 * 1024,
  uploadBytes: 100 * 1024 * 1024,
  importBytes: 1024 * 1024 * 1024,
  pageRows: 500,
  queryDepth: 12,
  operationRows: 50_000,
  operationFields: 2000,
  documentDefinitions: 200,
  operationLists: 200,
  operationConditions: 20_000,
  operationSearchTerms: 20_000,
  operationConnections: 3,
  /** The connections of the pool that one caller's reads leave to the others. */
  sparedConnections: 2,
  argumentValues: 1_000_000,
  answerValues: 1_000_000,
  answerObjects: 200_000,
  answerBytes: 32 * 1024 * 1024,
  answerErrors: 10_000,
  documentTokens: 200_000,
  comparedCharacters: 1_000_000,
  valueDepth: 100,
  listValues: 1000,
  filterDepth: 16,
  filterConditions: 5000,
  filterRelations: 50,
} as const;

export const DEFAULT_PAGE_ROWS = 50;
