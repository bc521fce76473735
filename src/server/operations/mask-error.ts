import { GraphQLError } from 'graphql';
import { KeysUnavailable } from '../../access/tokens.js';
import { clientError, databaseUnavailable } from '../../common/client-error.js';
import type { Logger } from '../../common/log.js';
import { isOutage, isStatementTimeout, logOutage, newerRuleBroken } from '../../database/errors.js';

/** Ties an error to its request in the log. */
export interface Trace {
  requestId: string;
  log: Logger;
}

/** The error as a client may see it. Anything unforeseen goes to the log, and is masked. */
export function maskError(error: unknown, trace: Trace): GraphQLError {
  const located = error instanceof GraphQLError ? error : undefined;
  if (located?.extensions.code) return located;
  const cause = located?.originalError ?? error;
  const { message, extensions } = translate(cause, trace);
  // The cause is for plugins. An error's JSON leaves it out.
  const originalError = cause instanceof Error ? cause : undefined;
  return new GraphQLError(message, { extensions, nodes: located?.nodes, path: located?.path, originalError });
}

function translate(err: unknown, { requestId, log }: Trace): GraphQLError {
  if (isStatementTimeout(err))
    return clientError(
      'LIMIT_EXCEEDED',
      'This ran past the time limit on a statement. Ask for less, or try again if it waited for a lock.',
    );
  if (isOutage(err)) {
    logOutage(log, err, { requestId });
    return databaseUnavailable();
  }
  const missing = newerRuleBroken(err);
  if (missing) {
    const message = `The database needs ${missing}, which this instance's model does not know of. Restart it with the current config.`;
    log.warn({ requestId }, message);
    return clientError('UNAVAILABLE', message);
  }
  if (err instanceof KeysUnavailable) {
    log.warn({ requestId }, 'Cannot fetch the keys at MARQUEE_JWT_JWKS_URL');
    return clientError('UNAVAILABLE', "The identity provider's keys cannot be fetched. Try again shortly.");
  }
  log.error({ requestId, err }, 'Unexpected error');
  return clientError('INTERNAL_SERVER_ERROR', 'Unexpected error.', { requestId });
}
