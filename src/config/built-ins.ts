import { category } from '../catalog/category.js';
import { food } from '../catalog/food.js';
import { movie } from '../catalog/movie.js';
import { product } from '../catalog/product.js';
import { broadcast } from '../messaging/broadcasts/broadcast.js';
import { customer } from '../messaging/customer.js';
import { message } from '../messaging/messages/message.js';
import type { BuiltInKind, Layout, ModelConfig } from '../model/config.js';
import { Model } from '../model/model.js';
export const BUILT_IN_KINDS: readonly BuiltInKind[] = [
  category,
  movie,
  food,
  product,
  customer,
  message,
  broadcast,
];

/** The built-in kinds, as a config changes them and adds to them. */
export function createModel(config: ModelConfig = {}, layout?: Layout): Model {
  return new Model(BUILT_IN_KINDS, config, layout);
}
