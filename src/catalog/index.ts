import './kinds.js';
// After the kinds, because its enum lists them.
import './search.js';
