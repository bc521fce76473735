import { z } from 'zod';
import { within } from '../../deadline.js';
import { codeOf } from '../../failure.js';
import type { Handover, Outcome, OwnProvider, Provider } from './provider.js';

const detail = z.string().default('The provider did not say why.');
const label = z.union([z.string(), z.number().transform(String)]);

const anOutcome = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('accepted'),
    providerMessageId: label.optional().catch(undefined),
    from: z.string().optional().catch(undefined),
    detail: z.string().optional().catch(undefined),
  }),
  z.object({ type: z.enum(['refused', 'misconfigured', 'unknown']), detail }),
  z.object({ type: z.literal('rejected'), code: label, detail, optsOut: z.boolean().optional() }),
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

  const { from, rate, notice, webhooks } = own;
  return {
    name,
    from,
    rate,
    notice,
    webhooks,
    send: (handover) =>
      within(timeoutSeconds * 1000, send(handover), () => unknown('did not answer in time')),
  };
}
