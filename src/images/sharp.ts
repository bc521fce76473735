import type Sharp from 'sharp';

let loading: Promise<typeof Sharp> | undefined;

/** Loaded by the first upload, so that no other process pays for its libraries. */
export function loadSharp(): Promise<typeof Sharp> {
  loading ??= import('sharp').then(({ default: sharp }) => {
    // No file is read twice in the same way, so its cache would only hold memory and deleted files.
    sharp.cache(false);
    return sharp;
  });
  return loading;
}
