/** The wait that a `Retry-After` header asks for. It holds either seconds or a date. */
export function retryAfterSeconds(header = ''): number | undefined {
  const seconds = /^[\d.]+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return seconds > 0 ? seconds : undefined;
}
