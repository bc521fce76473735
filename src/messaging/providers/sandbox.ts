import type { Provider } from './provider.js';

export const sandbox: Provider = {
  name: 'sandbox',
  notice:
    'The SMS provider is the sandbox, which sends nothing. Set MARQUEE_SMS_PROVIDERS to send real texts.',
  send: async () => ({ type: 'accepted', detail: 'The sandbox took it. Nothing was sent.' }),
};
