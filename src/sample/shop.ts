// A made-up cinema shop. Phone numbers from 555-0100 to 555-0199 are set aside for fiction.
import type { Values } from '../model/kind.js';

const PRODUCTS: [string, string, string, string, number, string][] = [
  ['POP-S', 'Popcorn, small', '4.50', '0.62', 400, 'Concessions'],
  ['POP-L', 'Popcorn, large', '7.50', '1.05', 350, 'Concessions'],
  ['POP-CAR', 'Caramel popcorn', '8.25', '1.80', 120, 'Concessions'],
  ['NACHO', 'Nachos with jalapeños', '6.75', '1.95', 90, 'Concessions'],
  ['LEMON', 'Lemonade', '3.95', '0.48', 260, 'Concessions'],
  ['CAFE', 'Café crème', '3.50', '0.55', 500, 'Concessions'],
  ['TEE-M', 'Marquee T-shirt, medium', '24.00', '8.40', 35, 'Merchandise'],
  ['TEE-L', 'Marquee T-shirt, large', '24.00', '8.40', 0, 'Merchandise'],
  ['MUG', 'Enamel mug', '14.99', '4.10', 48, 'Merchandise'],
  ['TOTE', 'Canvas tote bag', '18.00', '5.25', 22, 'Merchandise'],
  ['POSTER', 'Opening night poster', '19.99', '3.30', 64, 'Merchandise'],
  ['PIN', 'Film reel pin', '6.00', '0.90', 210, 'Merchandise'],
  ['GIFT-25', 'Gift card', '25.00', '0.35', 1000, 'Tickets'],
  ['PASS-10', 'Ten-film pass', '89.00', '41.00', 150, 'Tickets'],
  ['PASS-YR', 'Annual pass', '299.00', '140.00', 40, 'Tickets'],
];

export const sampleProducts: Values[] = PRODUCTS.map(([sku, name, price, actualCost, stock, category]) => ({
  sku,
  name,
  price,
  actualCost,
  stock,
  category,
}));

const CUSTOMERS: [string | null, string | null, string | null, string[]][] = [
  [null, 'Ada', 'Quill', ['member', 'sci-fi']],
  [null, 'Bruno', 'Tidewater', ['member']],
  [null, 'Chloé', 'Marchetti', ['member', 'classics']],
  [null, 'Dev', 'Lanternby', ['sci-fi']],
  [null, 'Esi', 'Northgate', ['family']],
  [null, 'Farid', 'Oakhollow', ['member', 'family']],
  [null, 'Grace', "O'Reel", ['classics']],
  [null, 'Hiro', 'Winterbourne', []],
  ['Example Film Society', 'Inés', 'Valdemar', ['group', 'classics']],
  ['Sample Street School', 'Jonas', 'Birchwick', ['group', 'family']],
  ['Placeholder Catering', null, null, ['supplier']],
  ['Demo Drive-In', null, null, ['group']],
];

export const sampleCustomers: Values[] = CUSTOMERS.map(([company, firstName, lastName, tags], index) => ({
  company,
  firstName,
  lastName,
  tags,
  phone: `+14155550${101 + index}`,
  startDate: `2025-${String(index + 1).padStart(2, '0')}-15`,
}));
