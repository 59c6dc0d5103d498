// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
import js from '@eslint/js';
import globals from 'globals';

const MARKUP = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'write'];

export default [
	js.configs.recommended,
	{ rules: { 'eqeqeq': 'error', 'no-var': 'error', 'prefer-const': 'error', 'no-eval': 'error', 'no-shadow': 'error', 'semi': 'error', 'quotes': ['error', 'single', { avoidEscape: true }] } },
	{
		files: ['user/**'],
		languageOptions: { globals: globals.browser },
		rules: { 'no-restricted-properties': ['error', ...MARKUP.map((property) => ({ property, message: 'Text from the wire must never be markup.' }))] },
	},
	{ files: ['selftests/**'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
