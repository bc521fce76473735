// Compiled by types.test.ts, and never run. Each line that is expected to be an error must be one.
import { createGateway, defineConfig, type Listener, text, webhook } from 'marquee';

const apart: Listener = { events: ['*'], run: (event) => event.id };

const config = defineConfig({
  kinds: { Book: { fields: { title: text({ required: true }) } } },
  listeners: {
    apart,
    restock: {
      events: ['product.updated', 'book.*'],
      async run(event, { records, signal }) {
        (await records.Book.get(event.data.id))?.title satisfies string | undefined;
        event.data.version satisfies number;
        signal.throwIfAborted();
        // @ts-expect-error Only a change of consent has a phone.
        event.data.phone;
        // @ts-expect-error There is no such kind.
        await records.Magazine.list();
      },
    },
    mixed: {
      events: ['consent.changed', 'customer.deleted'],
      run: (event) => (event.type === 'consent.changed' ? event.data.optedOut : event.data.id),
    },
    crm: webhook({
      events: ['message.received', 'customer.*'],
      url: 'https://crm.example.com/hook',
      secret: process.env.CRM_SECRET,
    }),
  },
});

await createGateway({ config });

// @ts-expect-error A listener needs its code.
defineConfig({ listeners: { idle: { events: ['*'] } } });
// @ts-expect-error A webhook needs its secret.
webhook({ events: ['*'], url: 'https://crm.example.com/hook' });
