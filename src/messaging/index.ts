// Importing these registers their types and fields.
import './customer.js';
import './opt-outs.js';
import './messages/operations.js';
import './broadcasts/operations.js';
import './messages/changes.js';
