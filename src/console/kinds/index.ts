import type { Kind } from '../records/kind';
import { categories } from './categories';
import { customers } from './customers';
import { foods } from './foods';
import { movies } from './movies';
import { products } from './products';

export const KINDS: Kind[] = [movies, foods, products, categories, customers];
