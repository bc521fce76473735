import type { Outcome } from '../providers/provider.js';

export const FIRST_PAUSE_SECONDS = 5;
export const LONGEST_PAUSE_SECONDS = 60;
/** Each probe of a provider that gives no clear answer costs a message, so they grow rarer. */
const LONGEST_UNCLEAR_PAUSE_SECONDS = 300;
const PROBE_MS = 1000;
/** So many bad outcomes in a row are no chance. */
const FAILURE_LIMIT = 5;
const HIGHEST_SUSPECT_LIMIT = 160;

/** Both times are in milliseconds from now. */
export interface Pause {
  pausedMs: number;
  probingMs?: number;
}

/** Pauses a provider, in one worker, when its hand-overs keep going wrong, and then lets single probes through. */
export class CircuitBreaker {
  #isProven = false;
  #trustedAt = 0;
  #pausedUntil = 0;
  #pauses = 0;
  #nextProbeAt = 0;
  #underWay = 0;
  #unknowns = 0;
  #suspects = 0;
  #suspectLimit = FAILURE_LIMIT;

  get isPaused(): boolean {
    return Date.now() < this.#pausedUntil;
  }

  /** Whether it has shown that it works. Until then it gets only probes. */
  get isTrusted(): boolean {
    return this.#isProven && Date.now() >= this.#trustedAt;
  }

  /** Probes that hang count as lost already. */
  get mayProbe(): boolean {
    return (
      Date.now() >= this.#nextProbeAt &&
      (this.#underWay === 0 || this.#underWay + this.#unknowns < FAILURE_LIMIT)
    );
  }

  recordProbe(): void {
    this.#nextProbeAt = Date.now() + PROBE_MS;
  }

  recordSend(): void {
    this.#underWay += 1;
  }

  extendPause({ pausedMs, probingMs = 0 }: Pause): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + pausedMs);
    this.#trustedAt = Math.max(this.#trustedAt, Date.now() + probingMs);
  }

  recordOutcome(outcome: Outcome, isFirstTry: boolean): void {
    this.#underWay -= 1;
    // What was under way when a pause began says nothing of the time after it.
    if (this.isPaused) return;
    if (outcome.type === 'misconfigured') {
      this.#pause(LONGEST_PAUSE_SECONDS);
    } else if (outcome.type === 'unknown') {
      this.#unknowns += 1;
      if (this.#unknowns >= FAILURE_LIMIT) this.#pause(LONGEST_UNCLEAR_PAUSE_SECONDS);
    } else if (outcome.type !== 'refused') {
      this.#isProven = true;
      this.#pauses = this.#unknowns = this.#suspects = 0;
    } else if (outcome.mayBeAccount) {
      this.#suspect(isFirstTry);
    } else if (this.#unknowns === 0) {
      this.#isProven = true;
    }
  }

  /**
   * Only the next recipients can show whether a fault is theirs or the account's. So a message counts once, and
   * each pause allows a longer run: a block of bad recipients cannot hold up those behind it for long.
   */
  #suspect(isFirstTry: boolean): void {
    this.#nextProbeAt = 0;
    if (isFirstTry) this.#suspects += 1;
    if (this.#suspects < this.#suspectLimit) return;
    this.#suspects = 0;
    this.#suspectLimit = Math.min(this.#suspectLimit * 2, HIGHEST_SUSPECT_LIMIT);
    this.#pause(LONGEST_PAUSE_SECONDS);
  }

  #pause(longestSeconds: number): void {
    this.#isProven = false;
    this.extendPause({ pausedMs: Math.min(FIRST_PAUSE_SECONDS * 2 ** this.#pauses, longestSeconds) * 1000 });
    this.#pauses += 1;
  }
}
