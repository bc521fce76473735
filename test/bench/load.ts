import { Client } from 'undici';
import { percentile } from './rig.js';

/** Posts what `nextBody` gives over some connections for a while. Any answer with an error fails the run. */
export async function load({ url, key }, nextBody, connections, seconds) {
  const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  const times = [];
  const start = performance.now();

  const post = (client) =>
    new Promise((resolve, reject) => {
      let head;
      client.dispatch(
        { path: '/graphql', method: 'POST', headers, body: nextBody() },
        {
          onConnect() {},
          onHeaders: () => true,
          onData(chunk) {
            head ??= chunk.toString('latin1', 0, 200);
            return true;
          },
          onComplete: () =>
            head.startsWith('{"data":{') && !head.includes('"errors"') ? resolve() : reject(new Error(head)),
          onError: reject,
        },
      );
    });

  await Promise.all(
    Array.from({ length: connections }, async () => {
      const client = new Client(url);
      for (let sentAt = performance.now(); sentAt < start + seconds * 1000; sentAt = performance.now()) {
        await post(client);
        times.push(performance.now() - sentAt);
      }
      await client.close();
    }),
  );
  return {
    requests: times.length,
    perSecond: (times.length * 1000) / (performance.now() - start),
    p99: percentile(times, 0.99),
  };
}
