/** A fault that the operator can fix. Its message is one line that says what to do. */
export class OperatorError extends Error {
  /** Programs that catch what `createGateway` throws know it by this name. */
  override name = 'Failure';
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** Prisma and PostgreSQL's programs put lines of their own before the cause. */
export function lastLineOf(error: unknown): string {
  return messageOf(error).trim().split('\n').at(-1) ?? '';
}

/** The `code` that Node and the database driver put on their errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Whether a file could not grow. It goes by the words, since libvips and some errors of PostgreSQL have no code for it. */
export function isOutOfSpace(error: unknown): boolean {
  return /no space left on device|disk quota exceeded|file too large|^EDQUOT/i.test(messageOf(error));
}
