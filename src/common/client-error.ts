import { GraphQLError } from 'graphql';
import type { Caller, Scope } from '../access/scopes.js';

export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'BAD_REQUEST'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'LIMIT_EXCEEDED'
  | 'RATE_LIMITED'
  | 'UNAVAILABLE'
  | 'INTERNAL_SERVER_ERROR';

/** An error that is meant for the client, and so is not masked. */
export function clientError(
  code: ErrorCode,
  message: string,
  details?: Record<string, unknown>,
): GraphQLError {
  return new GraphQLError(message, { extensions: { code, ...details } });
}

export function missingScope(caller: Caller, scope: Scope): GraphQLError {
  return caller.id
    ? clientError('FORBIDDEN', `This needs the scope ${scope}, which your key lacks.`, { scope })
    : clientError(
        'UNAUTHENTICATED',
        `This needs a key with the scope ${scope}. Send "Authorization: Bearer KEY".`,
        { scope },
      );
}

export function wrongCredentials(): GraphQLError {
  return clientError(
    'UNAUTHENTICATED',
    'This key or token is wrong, revoked or expired. Send "Authorization: Bearer KEY".',
  );
}

export function databaseUnavailable(): GraphQLError {
  return clientError('UNAVAILABLE', 'The database is unavailable. Try again shortly.');
}

/** A GraphQLError from the user's code is meant for the client, as in any Yoga server. Other errors stay masked. */
export function meantForClient(error: unknown): unknown {
  // Told by its name, since the config may have loaded a graphql of its own.
  if (!(error instanceof Error) || error.name !== 'GraphQLError') return error;
  const { message, extensions } = error as GraphQLError;
  return error instanceof GraphQLError && extensions.code
    ? error
    : clientError('BAD_REQUEST', message, extensions);
}
