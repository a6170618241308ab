import { describe } from 'vitest';
import { testAdapterOn } from './express-cases.js';

describe('Express 4', () => testAdapterOn('express4'));
