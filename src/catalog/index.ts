import './kinds.js';
// After the kinds, because an enum lists them.
import './search.js';
import './changes.js';
