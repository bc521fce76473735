// Plugins know only requests and responses, so a WebSocket's messages are put in those terms.

import type { IncomingMessage } from 'node:http';
import type { ExecutionResult } from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { clientError, type ErrorCode } from '../../common/client-error.js';
import { splitTarget } from '../http/router.js';
import { parseResult } from '../operations/result-json.js';
import type { GraphqlRequest } from '../pipeline/pipeline.js';

const CODES: Record<number, ErrorCode> = {
  401: 'UNAUTHENTICATED',
  403: 'FORBIDDEN',
  429: 'RATE_LIMITED',
  500: 'INTERNAL_SERVER_ERROR',
  503: 'UNAVAILABLE',
};

export function asRequest(
  { query, operationName, variables, extensions }: SubscribePayload,
  upgrade: IncomingMessage,
  authorization: string | undefined,
): GraphqlRequest {
  const negotiation = { accept: 'application/json', 'accept-encoding': 'identity' };
  return {
    headers: { ...upgrade.headers, ...negotiation, ...(authorization && { authorization }) },
    query: splitTarget(upgrade).query,
    body: JSON.stringify({ query, operationName, variables, extensions }),
  };
}

export async function asResult(response: Response): Promise<ExecutionResult> {
  const text = await response.text();
  try {
    const result = parseResult(text);
    if ('data' in result || result.errors) return result;
  } catch {
    // A plugin has answered in words of its own.
  }
  const message = text || `The request was refused with status ${response.status}.`;
  return { errors: [clientError(CODES[response.status] ?? 'BAD_REQUEST', message)] };
}
