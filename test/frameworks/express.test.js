import { describe } from 'vitest';
import { testAdapterOn } from './express-cases.js';

describe('Express 5', () => testAdapterOn('express'));
