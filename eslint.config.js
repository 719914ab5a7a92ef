import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** The functions of Math whose rounding the language leaves to the engine. */
const approximated =
  'pow exp expm1 log log1p log2 log10 cbrt hypot sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh';
const message = 'Engines round this differently. Use math/elementary.ts, so that a seed gives the same bytes.';
const wholeLiteral = '/^\\d+$/';
const powerOfTwo = `[left.value=2]:matches([right.raw=${wholeLiteral}], [right.operator='-'][right.argument.raw=${wholeLiteral}])`;

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.strict,
  { rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/{math,model,scenario,solvers,studies,schedule}/**/*.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...approximated.split(' ').map((property) => ({ object: 'Math', property, message })),
      ],
      'no-restricted-syntax': [
        'error',
        { selector: `BinaryExpression[operator='**']:not(${powerOfTwo})`, message },
        { selector: "AssignmentExpression[operator='**=']", message },
      ],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  {
    files: ['**/*.{js,cjs}'],
    languageOptions: {
      globals: {
        console: 'readonly',
        process: 'readonly',
        performance: 'readonly',
        URL: 'readonly',
        AbortController: 'readonly',
        AbortSignal: 'readonly',
      },
    },
  },
);
