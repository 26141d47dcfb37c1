interface Printable {
  toFraction(): string;
}

const TO_JSON: PropertyDescriptor = {
  configurable: true,
  writable: true,
  value(this: Printable): string {
    return this.toFraction();
  },
};

/**
 * Makes `JSON.stringify` write this fraction as text, where it would throw on the bigints. The method
 * goes on the fraction, since the prototype is shared with every other user of fraction.js.
 */
export function withJson<Value extends Printable>(fraction: Value): Value {
  return Object.defineProperty(fraction, 'toJSON', TO_JSON);
}
