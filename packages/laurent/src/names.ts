// Letters side by side are a product, as in `xy`. These rules tell such a product from a word.

const NOT_POLYNOMIAL =
  /(?:sqrt|cbrt|root|exp|log|ln|a?(?:rc)?(?:sin|cos|tan|cot)h?|abs|conj|binom|sum|prod|pi|nan|inf(?:inity)?|null|none|true|false)$/i;
const GREEK =
  /^(?:alpha|beta|gamma|delta|(?:var)?epsilon|eps|zeta|eta|(?:var)?theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|(?:var)?phi|chi|psi|omega)$/i;
const SPELLED_OUT = new Map(
  Object.entries({
    α: 'alpha',
    β: 'beta',
    γ: 'gamma',
    δ: 'delta',
    ε: 'epsilon',
    θ: 'theta',
    λ: 'lambda',
    μ: 'mu',
    ν: 'nu',
    π: 'pi',
    ρ: 'rho',
    σ: 'sigma',
    τ: 'tau',
    ω: 'omega',
    '√': 'sqrt',
  }),
);
const SHORTEST_WORD = 4;

/** A name without TeX's backslash, `_` and braces, and with a Greek letter spelled out. */
export function plainName(name: string): string {
  return name.replace(/[\\_{}]/g, '').replace(/^./, (first) => SPELLED_OUT.get(first) ?? first);
}

/** The function or irrational constant that some letters name or end in, such as `sqrt`. */
export function functionIn(letters: string): string | undefined {
  const [found] = NOT_POLYNOMIAL.exec(letters) ?? [];
  // `zsqrt` holds a function, but `spin` does not end in one by design.
  return found && (found === letters || (found.length > 2 && letters.length === found.length + 1))
    ? found
    : undefined;
}

/** Whether letters spell one name. `xyzw` and `abcd` are products, and `omega` and `tension` are not. */
export function isWord(letters: string): boolean {
  if (GREEK.test(letters)) return true;
  const isAlphabetical = 'abcdefghijklmnopqrstuvwxyz'.includes(letters);
  return letters.length >= SHORTEST_WORD && !isAlphabetical && !/^[s-z]+$/.test(letters);
}

/** Whether letters and the character after them look like a function, as `floor(` does and `abxy(` does not. */
export function isCall(letters: string, next: string | undefined): boolean {
  const rises = [...letters].every((letter, place) => place === 0 || letters[place - 1] < letter);
  return next === '(' && letters.length >= SHORTEST_WORD && !rises;
}
