import { createRemoteJWKSet, errors, type JWTPayload, jwtVerify } from 'jose';
import type { Settings } from '../settings.js';

interface Token {
  subject?: string;
  claims: JWTPayload;
  scopes: string[];
  /** In milliseconds since 1970. */
  expiresAt: number;
}

/** The identity provider's keys cannot be had, so a token can be neither taken nor refused. */
export class KeysUnavailable extends Error {}

const PROVIDER_FAULTS = ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'];
/** How far the provider's clock may be ahead of ours. */
const CLOCK_TOLERANCE_SECONDS = 30;

/** Makes a function that reads a JWT, and gives nothing for one that is not valid now. */
export function createTokenReader({
  jwksUrl,
  issuer,
  audience,
  audienceClaim,
  scopesClaim,
  scopePrefix,
}: NonNullable<Settings['jwt']>): (jwt: string) => Promise<Token | undefined> {
  const keys = createRemoteJWKSet(new URL(jwksUrl), { cooldownDuration: 5000 });
  return async (jwt) => {
    try {
      const { payload } = await jwtVerify(jwt, keys, {
        issuer,
        requiredClaims: ['exp'],
        clockTolerance: CLOCK_TOLERANCE_SECONDS,
      });
      // The tolerance is for a token that was just issued. It adds nothing to the end of its life.
      const expiresAt = (payload.exp as number) * 1000;
      if (expiresAt <= Date.now() || ![payload[audienceClaim]].flat().includes(audience)) return undefined;
      const scopes = scopesIn(payload, scopesClaim)
        .filter((scope) => scope.startsWith(scopePrefix))
        .map((scope) => scope.slice(scopePrefix.length));
      return { subject: payload.sub || undefined, claims: payload, scopes, expiresAt };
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
  if (typeof value === 'string') return value.split(' ');
  return Array.isArray(value) ? value.map(String) : [];
}
