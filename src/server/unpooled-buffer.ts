/**
 * The same bytes, fit to be kept. Node cuts small buffers out of a shared slab, and each that is kept holds on to
 * the whole of it: an event of a hundred bytes would take 64 KB.
 */
export function unpooled(bytes: Buffer): Buffer {
  return bytes.length === bytes.buffer.byteLength ? bytes : Buffer.from(new Uint8Array(bytes).buffer);
}
