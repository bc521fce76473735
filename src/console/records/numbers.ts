/** Text that is no number is sent as it is, for the server to refuse along with any other bad field. */
export function numberFrom(draft: string): number | string | null {
  const text = draft.trim();
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : text || null;
}
