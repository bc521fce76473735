export const CURRENCIES = new Set(Intl.supportedValuesOf('currency'));

/** Signs that the runtime does not know, or gives to several currencies of which people mean one. */
const SETTLED: Record<string, string[]> = {
  '£': ['GBP'],
  '₩': ['KRW'],
  円: ['JPY'],
  元: ['CNY', 'TWD'],
  Fr: ['CHF'],
  US$: ['USD'],
  C$: ['CAD'],
  AU$: ['AUD'],
  S$: ['SGD'],
};

let bySign: Map<string, string[]> | undefined;

function readSigns(): Map<string, string[]> {
  const signs = new Map<string, string[]>();
  for (const currency of CURRENCIES) {
    for (const currencyDisplay of ['symbol', 'narrowSymbol'] as const) {
      const parts = new Intl.NumberFormat('en', {
        style: 'currency',
        currency,
        currencyDisplay,
      }).formatToParts(1);
      const sign = parts.find(({ type }) => type === 'currency')?.value ?? currency;
      signs.set(sign, [...new Set([...(signs.get(sign) ?? []), currency])]);
    }
  }
  return signs;
}

/** The currencies that a sign or a code may stand for. */
export function currenciesOf(written: string): string[] | undefined {
  const sign = written.replace(/\.$/, '');
  if (CURRENCIES.has(sign.toUpperCase())) return [sign.toUpperCase()];
  if (Object.hasOwn(SETTLED, sign)) return SETTLED[sign];
  if (!/\p{Sc}|^(kr|zł|Kč)$/u.test(sign)) return undefined;
  bySign ??= readSigns();
  return bySign.get(sign);
}
