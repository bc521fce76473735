// The types of field, by the functions that declare them. The package exports all of these.
export { boolean } from './boolean.js';
export { choice } from './choice.js';
export { date } from './date.js';
export { dateTime } from './date-time.js';
export { email } from './email.js';
export { image } from './image.js';
export { json } from './json.js';
export { money } from './money.js';
export { number } from './number.js';
export { phone } from './phone.js';
export { relation } from './relation.js';
export { tags } from './tags.js';
export { text } from './text.js';
export { url } from './url.js';
