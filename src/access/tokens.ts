import { createRemoteJWKSet, errors, type JWTPayload, jwtVerify } from 'jose';
import type { Settings } from '../settings.js';

export interface Token {
  subject: string;
  scopes: string[];
  /** In milliseconds since 1970. */
  expiresAt: number;
}

/** The identity provider's keys cannot be had, so a token can be neither taken nor refused. */
export class KeysUnavailable extends Error {}

const PROVIDER_FAULTS = ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'];

/** Makes a function that reads a JWT, and gives nothing for one that is not valid now. */
export function createTokenReader({
  jwksUrl,
  issuer,
  audience,
  scopesClaim,
}: NonNullable<Settings['jwt']>): (jwt: string) => Promise<Token | undefined> {
  const keys = createRemoteJWKSet(new URL(jwksUrl), { cooldownDuration: 5000 });
  return async (jwt) => {
    try {
      const { payload } = await jwtVerify(jwt, keys, { issuer, audience, requiredClaims: ['exp'] });
      return {
        subject: payload.sub ?? '',
        scopes: scopesIn(payload, scopesClaim),
        expiresAt: (payload.exp as number) * 1000,
      };
    } catch (error) {
      if (error instanceof errors.JOSEError && !PROVIDER_FAULTS.includes(error.code)) return undefined;
      throw new KeysUnavailable();
    }
  };
}

/** A claim's name may itself have dots, as an address does, or be a path such as `realm_access.roles`. */
function scopesIn(payload: JWTPayload, claim: string): string[] {
  const value =
    payload[claim] ??
    claim.split('.').reduce<unknown>((inner, step) => (inner as JWTPayload | undefined)?.[step], payload);
  return typeof value === 'string' ? value.split(' ') : Array.isArray(value) ? value.map(String) : [];
}
