import './customer.js';
