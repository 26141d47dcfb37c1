import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['**/dist', '**/.turbo', '**/build']),
  typescript.configs.recommended,
  { rules: { eqeqeq: 'error' } },
  {
    files: ['{packages,apps}/*/src/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // Libraries never print, exit or read files, and run in browsers.
    files: ['packages/*/src/**/*.ts'],
    ignores: ['packages/{disk,mpi}/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-globals': ['error', 'process', 'Buffer'],
      'no-restricted-imports': [
        'error',
        { patterns: [{ group: ['node:*'], allowTypeImports: true }] },
      ],
    },
  },
  { files: ['**/test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
