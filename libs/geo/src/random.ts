/** Uniform in [0, 1), like Math.random. */
export type Random = () => number;

/** A Weyl sequence through an integer hash: small, quick, and the same on every machine. */
export function seededRandom(seed: number): Random {
  let counter = scramble(seed | 0);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return (scramble(counter) >>> 0) / 2 ** 32;
  };
}

function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}
