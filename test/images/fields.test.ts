import { expect, test } from 'vitest';
import { checkConfig } from '../../src/config/check/config.js';
import { image, text, url } from '../../src/index.js';
import { change, creation, movie, product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { picture, withImages } from '../support/images.js';

const start = async (kinds, options) =>
  withImages(await startApi({ config: kinds && { kinds }, ...options }));
const MISSING = `img_${'0'.repeat(26)}`;
const ADDRESS = 'https://shop.example/a.jpg';

test('every catalog item has an image, and an id that leads nowhere is a field error', async () => {
  const api = await start({ Book: { fields: { title: text({ search: true }) } } }, { publicScopes: [] });
  const { id: imageId, ...rest } = await api.upload();
  const inputs = { Movie: movie('x'), Food: { name: 'x' }, Product: product('x'), Book: { title: 'x' } };
  for (const [type, input] of Object.entries(inputs)) {
    for (const wrong of [MISSING, ADDRESS])
      expect(await api.faults(creation(type), { input: { ...input, imageId: wrong } })).toEqual([
        'imageId NOT_FOUND',
      ]);
    inputs[type] = await api.create(type, { ...input, imageId });
  }
  const found = await api.get('{ search(text: "x") { nodes { image { id url width height } } } }');
  expect(found.nodes).toEqual(Array(4).fill({ image: { id: imageId, ...rest } }));

  const { id } = inputs.Product;
  expect(await api.faults(change('Product'), { id, input: { imageId: MISSING, name: '' } })).toEqual([
    'imageId NOT_FOUND',
    'name REQUIRED',
  ]);
  const writer = await api.withScopes('catalog:write');
  expect((await writer.error(change('Product', 'image { url }'), { id, input: { stock: 1 } })).code).toBe(
    'FORBIDDEN',
  );
  expect(await api.update('Product', id, { imageId: null }, 'image { id }')).toEqual({ id, image: null });
  expect(await api.count('products(where: { imageId: { isNull: true } })')).toBe(1);
});

test('an own image field follows its options, is published, and lets its writers upload', async () => {
  const scopes = { read: 'claims:read', write: 'claims:write' };
  const fields = { photo: image({ required: true }), receipt: image({ scope: 'claims:audit' }) };
  const api = await start({ Claim: { scopes, fields } });
  const body = await picture().png().toBuffer();
  const statusFor = async (client) => (await withImages(await client).postImage(body)).status;
  expect(await statusFor(api.as(null))).toBe(401);
  expect(await statusFor(api.withScopes('customers:write', 'catalog:read'))).toBe(403);
  expect(await statusFor(api.withScopes('claims:write'))).toBe(201);

  const { id } = await api.upload();
  expect(await api.faults(creation('Claim'), { input: { photoId: '' } })).toEqual(['photoId REQUIRED']);
  await api.create('Claim', { photoId: id, receiptId: id });
  const { data, errors } = await (await api.withScopes('claims:read')).ask(
    '{ claims { nodes { photo { id } receipt { id } } } }',
  );
  expect(data.claims.nodes).toEqual([{ photo: { id }, receipt: null }]);
  expect(errors[0].extensions.scope).toBe('claims:audit');
  const kinds = await api.get('{ kinds { name fields { name inputName type required } } }');
  expect(kinds.at(-1).fields[0]).toEqual({
    name: 'photo',
    inputName: 'photoId',
    type: 'image',
    required: true,
  });
});

test("a user's own field image and kind Image stand, and neither takes the built-in one's data", async () => {
  const Book = { fields: { title: text() } };
  const plain = await start({ Book });
  const { id: imageId } = await plain.upload();
  const [anvil, book] = [
    await plain.create('Product', product('a', { imageId })),
    await plain.create('Book', { imageId }),
  ];
  const again = (kinds) => start(kinds, { databaseUrl: plain.databaseUrl });

  const own = await again({
    Product: { fields: { image: url() } },
    Book: { fields: { title: text(), image: url() } },
    Image: { fields: { imageId: text() } },
  });
  expect(await own.update('Product', anvil.id, { image: ADDRESS }, 'image')).toMatchObject({
    image: ADDRESS,
  });
  expect(await own.update('Book', book.id, { image: ADDRESS }, 'image')).toMatchObject({ image: ADDRESS });
  expect(await own.create('Image', { imageId: 'mine' }, 'imageId')).toMatchObject({ imageId: 'mine' });
  expect(own.gateway.schema.getType('CatalogItem').getFields().image).toBeUndefined();
  expect(String(own.gateway.schema.getType('Movie').getFields().image.type)).toBe('MarqueeImage');

  const link = url({ renamedFrom: 'image' });
  const both = await again({ Product: { fields: { link } }, Book: { fields: { title: text(), link } } });
  for (const list of ['products', 'books'])
    expect((await both.get(`{ ${list} { nodes { link image { id } } } }`)).nodes).toEqual([
      { link: ADDRESS, image: { id: imageId } },
    ]);
});

test('a config that misuses image() is told so', () => {
  const check = (kinds) => () => checkConfig({ kinds });
  expect(check({ Book: { fields: { cover: image({ unique: true }) } } })).toThrow(/has no option "unique"/);
  expect(check({ Book: { fields: { cover: image(), coverId: text() } } })).toThrow(/clashes/);
  expect(check({ Book: { displayName: 'coverId', fields: { cover: image() } } })).toThrow(
    /must name a text field/,
  );
  expect(check({ Product: { fields: { image: image({ required: true }) } } })).toThrow(/cannot be required/);
  expect(
    check({
      Product: { fields: { image: image() } },
      Book: { fields: { image: image({ required: true }) } },
    }),
  ).not.toThrow();
});

test('a file carries imageId both ways, and its column of addresses is ignored', async () => {
  const api = await start();
  const { id } = await api.upload();
  const load = async (body) => (await api.fetch('/import/products', { method: 'POST', body })).json();
  const report = await load(`sku,name,price,Image,imageId\na,A,1,${ADDRESS},${id}\n`);
  expect(report).toMatchObject({ accepted: true, ignoredColumns: ['Image'] });
  const exported = await (await api.fetch('/export/products')).text();
  expect(exported).toMatch(new RegExp(`updatedAt,imageId\\s+.*,${id}\\s`));
  const refused = await load(exported.replace(id, MISSING));
  expect(refused.accepted).toBe(false);
  expect(JSON.stringify(refused)).toContain('is not the id of any image');
  expect(await api.pluck('products', 'imageId')).toEqual([id]);
});
