import { isValidPhoneNumber } from 'libphonenumber-js/max';

/** Valid numbers from North America's fictional 555-01xx range. */
export function fictionalPhones(count) {
  const phones = [];
  for (let area = 201; phones.length < count && area < 1000; area += 1) {
    if (!isValidPhoneNumber(`+1${area}5550100`)) continue;
    for (let line = 100; line < 200; line += 1) phones.push(`+1${area}5550${line}`);
  }
  return phones.slice(0, count);
}
