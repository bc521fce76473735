import { z } from 'zod';
import { codeOf } from '../../common/operator-error.js';
import { withTimeout } from '../../common/promises.js';
import type { Answer, Handover, Outcome, OwnProvider, Provider, Question } from './provider.js';

const detail = z.string().default('The provider did not say why.');
const label = z.union([z.string(), z.number().transform(String)]);

const anOutcome = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('accepted'),
    providerMessageId: label.optional().catch(undefined),
    from: z.string().optional().catch(undefined),
    detail: z.string().optional().catch(undefined),
  }),
  z.object({
    type: z.enum(['refused', 'misconfigured', 'unknown']),
    detail,
    mayBeAccount: z.boolean().optional().catch(undefined),
    retryAfterSeconds: z.number().positive().optional().catch(undefined),
  }),
  z.object({ type: z.literal('rejected'), code: label, detail, optsOut: z.boolean().optional() }),
]);

const anAnswer = z.union([
  z.object({ status: z.literal('ABSENT') }),
  z.object({
    status: z.enum(['SENT', 'DELIVERED', 'FAILED']),
    providerMessageId: label.optional(),
    from: z.string().optional(),
    code: label.optional(),
    detail: z.string().optional(),
    optsOut: z.boolean().optional(),
    fault: z.enum(['account', 'maybeAccount']).optional(),
  }),
]);

/** Holds a provider of the config's to the interface. Whatever goes wrong in it, the text may have gone out. */
export function adoptProvider(name: string, own: OwnProvider, timeoutSeconds: number): Provider {
  const unknown = (what: string): Outcome => ({ type: 'unknown', detail: `The provider ${name} ${what}.` });

  async function send({ id, attempt, to, body, encoding }: Handover): Promise<Outcome> {
    try {
      const outcome = await own.send({ id, attempt, to, body, encoding });
      return anOutcome.safeParse(outcome).data ?? unknown('returned no outcome');
    } catch (error) {
      // The error's message is left out, since it can quote the text or a key, and a detail is logged.
      return unknown(`threw ${codeOf(error) ?? (error instanceof Error ? error.name : 'something')}`);
    }
  }

  async function ask(question: Question): Promise<Answer | undefined> {
    try {
      return anAnswer.safeParse(await own.ask?.(question)).data;
    } catch {
      return undefined;
    }
  }

  const { from, rate, notice, webhooks } = own;
  return {
    name,
    from,
    rate,
    notice,
    webhooks,
    ask: own.ask && ((question) => withTimeout(timeoutSeconds * 1000, ask(question), () => undefined)),
    send: (handover) =>
      withTimeout(timeoutSeconds * 1000, send(handover), () => unknown('did not answer in time')),
  };
}
