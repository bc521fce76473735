// Random steps are taken on a semaphore and on a plain list that follows the same rules. TEST_SEED tries others.
import { setImmediate as nextTick } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Semaphore } from '../../src/common/semaphore.js';

const limit = (min) => fc.oneof(fc.integer({ min, max: 4 }), fc.constant(Infinity));
const limits = fc.record({ permits: limit(1), perKey: limit(1), waiting: limit(0), waitingPerKey: limit(0) });
const step = fc.record({
  action: fc.constantFrom('ask', 'ask', 'ask', 'finish', 'fail', 'abort'),
  key: fc.constantFrom('a', 'b', 'c', undefined),
  pick: fc.nat(),
});

async function compare({ permits, perKey, waiting, waitingPerKey }, steps) {
  const queue = { total: waiting, perKey: waitingPerKey, error: () => new Error('refused') };
  const semaphore = new Semaphore(permits, { perKey, queue });
  const tasks = [];
  const count = (state, like) =>
    tasks.filter((task) => task.expected === state && (!like || task.key === like.key)).length;
  const hasRoom = (task) => count('running') < permits && count('running', task) < perKey;

  function ask(key) {
    const task = { key, controller: new AbortController(), actual: 'waiting', expected: 'waiting' };
    const isQueueFull = count('waiting') >= waiting || count('waiting', task) >= waitingPerKey;
    if (!hasRoom(task) && isQueueFull) task.expected = 'refused';
    tasks.push(task);
    const work = () =>
      new Promise((resolve, reject) => {
        task.actual = 'running';
        task.finish = () => resolve('finish');
        task.fail = () => reject(new Error('fail'));
      });
    semaphore
      .run(work, { key, signal: task.controller.signal })
      .catch(({ message }) => message)
      .then((actual) => Object.assign(task, { actual }));
  }

  async function take({ action, key, pick }) {
    const task = tasks[pick % tasks.length];
    if (action === 'ask') ask(key);
    else if (action === 'abort') {
      task?.controller.abort(new Error('aborted'));
      if (task?.expected === 'waiting') task.expected = 'aborted';
    } else if (task?.expected === 'running') {
      task[action]();
      task.expected = action;
    }
    for (const each of tasks) if (each.expected === 'waiting' && hasRoom(each)) each.expected = 'running';
    await nextTick();
    expect(tasks.map(({ actual }) => actual)).toEqual(tasks.map(({ expected }) => expected));
    expect([semaphore.isIdle, semaphore.isFull]).toEqual([!count('running'), count('running') === permits]);
  }

  for (const each of steps) await take(each);
  for (const pick of tasks.keys()) await take({ action: 'finish', pick });
}

test('a semaphore starts, queues, refuses and aborts the same tasks as a plain list does', () =>
  fc.assert(fc.asyncProperty(limits, fc.array(step, { maxLength: 40, size: 'max' }), compare), {
    seed: Number(process.env.TEST_SEED ?? 1),
    numRuns: 300,
  }));

test('a permit that is released twice is freed once', () => {
  const semaphore = new Semaphore(2);
  const release = semaphore.acquire();
  semaphore.acquire();
  release();
  release();
  expect(semaphore.isIdle).toBe(false);
});

test('a task whose signal has aborted already never starts', async () => {
  const signal = AbortSignal.abort(new Error('aborted'));
  await expect(new Semaphore(1).run(expect.unreachable, { signal })).rejects.toThrow('aborted');
});
