// Importing a kind's file registers it.
import './movie.js';
import './food.js';
import './product.js';
