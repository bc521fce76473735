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
  valueDepth: 100,
  listValues: 1000,
  filterDepth: 16,
  filterConditions: 5000,
  filterRelations: 50,
} as const;

export const DEFAULT_PAGE_ROWS = 50;
