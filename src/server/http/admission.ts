import type { Authenticate } from '../../access/authenticate.js';
import type { Caller } from '../../access/scopes.js';
import { refusal } from '../../graphql/errors.js';
import type { Exchange } from './exchange.js';

/** Finds out who is calling, or refuses the request. */
export type Admit = (exchange: Exchange) => Promise<Caller>;

export function createAdmission(authenticate: Authenticate): Admit {
  return async ({ request }) => {
    const caller = await authenticate(request.headers.authorization);
    if (!caller)
      throw refusal('UNAUTHENTICATED', 'This key is wrong or revoked. Send "Authorization: Bearer KEY".');
    return caller;
  };
}
