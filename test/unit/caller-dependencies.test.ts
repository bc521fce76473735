import { expect, test } from 'vitest';
import { ask, CallerDependencies } from '../../src/access/caller-dependencies.js';
import { asAdmin, grantedBy, SCOPES } from '../../src/access/scopes.js';

const callerOf = (subject, team) => ({ subject, claims: { team }, ...grantedBy(['catalog:read'], SCOPES) });
const [ann, bob, cy] = [callerOf('ann', 'red'), callerOf('bob', 'red'), callerOf('cy', 'blue')];
const askTeam = (caller) => ask(caller, 'team', ({ claims }) => JSON.stringify(claims.team));

test('callers share a key until something that tells them apart is asked', () => {
  const dependencies = new CallerDependencies('work');
  const keyCount = () => new Set([ann, bob, cy].map((caller) => dependencies.keyFor(caller))).size;
  const recording = dependencies.record(ann);
  recording.can('catalog:read');
  expect(keyCount()).toBe(1);
  askTeam(recording);
  expect(keyCount()).toBe(2);
  expect(recording.subject).toBe('ann');
  expect(keyCount()).toBe(3);
});

test('different work has different keys', () => {
  expect(new CallerDependencies('a').keyFor(ann)).not.toBe(new CallerDependencies('b').keyFor(ann));
});

test('a lookup within a query makes the query depend on its answers, and on no more', () => {
  const [query, lookup] = [new CallerDependencies('query'), new CallerDependencies('lookup')];
  const recording = query.record(ann);
  askTeam(lookup.record(recording));
  expect(lookup.keyFor(recording)).toBe(lookup.keyFor(bob));
  expect([ann, bob, cy].map((caller) => query.keyFor(caller))).toEqual([
    'query\n"red"',
    'query\n"red"',
    'query\n"blue"',
  ]);
});

test("a lookup that is made as an admin does not have its caller's key", () => {
  const recording = new CallerDependencies('query').record(ann);
  const lookup = new CallerDependencies('lookup');
  lookup.record(asAdmin(recording, SCOPES)).can('admin');
  expect(lookup.keyFor(asAdmin(recording, SCOPES))).not.toBe(lookup.keyFor(recording));
});
