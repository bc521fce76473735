const LONGEST_BACKOFF_SECONDS = 600;

/** The wait after a refusal. The jitter keeps messages that were refused together from coming back together. */
export function backoffSeconds(earlierRefusals: number): number {
  return Math.min(2 ** earlierRefusals, LONGEST_BACKOFF_SECONDS) * (0.75 + Math.random() / 2);
}
