import { type Address, queryString } from '../router';
import { apiKey, headersFor } from './key';

export interface ImportReport {
  accepted: boolean;
  created: number;
  updated: number;
  unchanged: number;
  invalid: number;
  summary: { field: string | null; message: string; count: number; rows: number[] }[];
  columns: { column: string; field: string | null; isGuess: boolean; sample: string | null }[];
  notices: string[];
  transactionId: string | null;
}

interface ErrorBody {
  errors?: { message: string; extensions: { fieldErrors?: { message: string }[] } }[];
}

/** Throws an error whose message is for the person. */
async function request(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, { ...init, headers: headersFor(apiKey.get()) }).catch(() => {
    throw new Error('Marquee cannot be reached. Check your connection.');
  });
  // 422 is an import's report of bad rows.
  if (response.ok || response.status === 422) return response;
  const [error] = ((await response.json().catch(() => ({}))) as ErrorBody).errors ?? [];
  const details = error?.extensions.fieldErrors?.map(({ message }) => message).join(' ');
  throw new Error(details ?? error?.message ?? `The server answered ${response.status}.`);
}

export async function importFile(
  plural: string,
  file: File,
  options: string[][],
  signal?: AbortSignal,
): Promise<ImportReport> {
  const path = `import/${plural}?${new URLSearchParams(options)}`;
  return (await request(path, { method: 'POST', body: file, signal })).json();
}

export async function uploadImage(file: File): Promise<{ id: string; url: string }> {
  return (await request('images', { method: 'POST', body: file })).json();
}

/** A plain link could not carry the key, so the file is fetched and then handed to the browser. */
export async function exportFile(plural: string, format: string, view: Address['params']): Promise<void> {
  const response = await request(`export/${plural}${queryString({ format, ...view })}`);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download: `${plural}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
