import sharp from 'sharp';

/** A picture that is red on the left and blue on the right, to be given a format. */
export function picture(width = 400, height = 200) {
  const pixels = Buffer.alloc(width * height * 3);
  for (let at = 0; at < width * height; at += 1) pixels[at * 3 + (at % width < width / 2 ? 0 : 2)] = 255;
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

/** A picture that does not compress. */
export function noise(width, height, sigma = 60) {
  const create = {
    width,
    height,
    channels: 3,
    background: 'gray',
    noise: { type: 'gaussian', mean: 128, sigma },
  };
  return sharp({ create });
}

/** Adds uploads to a client. */
export function withImages(api) {
  async function postImage(body, init) {
    const response = await api.fetch('/images', { method: 'POST', body, ...init });
    return { status: response.status, ...(await response.json()) };
  }
  async function upload(body) {
    const { status, errors, ...image } = await postImage(body ?? (await picture().png().toBuffer()));
    if (status !== 201) throw new Error(`The upload failed: ${JSON.stringify(errors)}`);
    return image;
  }
  return { ...api, postImage, upload };
}

export const download = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());
