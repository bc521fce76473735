const TIME_OF_DAY =
  /^(.+?)(?:T|,? +)(\d{1,2}):(\d{2})(?::(\d{2}(?:\.\d+)?))?(?: ?([ap])m)? ?(?:(Z|UTC|GMT)|([+-]\d{2}):?(\d{2})?)?$/i;

interface Moment {
  /** As it was written. */
  day: string;
  time: string;
  offset?: string;
}

/** Splits a moment as people write it into its day, and its time and offset in ISO 8601 form. */
export function splitMoment(written: string): Moment {
  const [, day, hours, minutes, seconds = '00', half, utc, offsetHours, offsetMinutes = '00'] =
    TIME_OF_DAY.exec(written.normalize('NFKC')) ?? [];
  if (!day) return { day: written, time: '00:00:00' };
  const given = Number(hours);
  const hour = half && given <= 12 ? (given % 12) + (/p/i.test(half) ? 12 : 0) : given;
  return {
    day,
    time: `${String(hour).padStart(2, '0')}:${minutes}:${seconds}`,
    offset: utc ? 'Z' : offsetHours && `${offsetHours}:${offsetMinutes}`,
  };
}
