import { load } from './load.js';
import { percentile, round } from './rig.js';

const WARM_SECONDS = 3;
const ROUNDS = 5;
const SECONDS = { 16: 2, 1: 1 };
const median = (values) => percentile(values, 0.5);

export async function warmUp(servers, requests) {
  for (const [name, client] of Object.entries(servers)) await load(client, requests[name], 16, WARM_SECONDS);
}

/** Loads the servers in alternating rounds. Each ratio is the first server's rate over that one's. */
export async function compare(
  servers,
  requests,
  connections,
  { rounds: count = ROUNDS, seconds = SECONDS[connections] } = {},
) {
  const names = Object.keys(servers);
  const rounds = Object.fromEntries(names.map((name) => [name, []]));
  for (let index = 0; index < count; index += 1) {
    for (const name of index % 2 ? names.toReversed() : names)
      rounds[name].push(await load(servers[name], requests[name], connections, seconds));
  }
  return names.map((server) => {
    const ratios = rounds[names[0]].map(
      ({ perSecond }, index) => perSecond / rounds[server][index].perSecond,
    );
    return {
      connections,
      server,
      requests: rounds[server].reduce((sum, { requests }) => sum + requests, 0),
      perSecond: Math.round(median(rounds[server].map(({ perSecond }) => perSecond))),
      ratio: round(median(ratios)),
      lowest: round(Math.min(...ratios)),
      highest: round(Math.max(...ratios)),
      p99Ms: round(median(rounds[server].map(({ p99 }) => p99)), 1),
      megabytes: servers[server].run.megabytes(),
    };
  });
}
