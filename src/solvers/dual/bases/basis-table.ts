import type { BasisName } from '../../../model/settings.js';
import type { Basis } from './basis.js';
import { hermite } from './hermite.js';
import { legendre } from './legendre.js';
import { power } from './power.js';

export const bases: Readonly<Record<BasisName, Basis>> = { power, legendre, hermite };
