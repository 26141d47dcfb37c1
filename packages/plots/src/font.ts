// A plotter's font, so that a PNG needs neither font files nor a native library.
// A glyph is strokes of points, each a digit across and a digit up: the baseline is at 2, small
// letters reach 7 and capitals 9. A stroke after ~ is rounded, and one after @ is closed as well.
const glyphTable = `
0 @02094942|1 172922|2 ~07094946130202 0242|3 ~0809494616 ~1646420203|4 32390444
5 491906 ~061747420203|6 ~49090503 @02064642|7 094912|8 @06094946 @02064642|9 @05094945 ~48464202
a ~07474542 ~4505023244|b 0902 @02074742|c ~4647070242|d 4942 @02074742|e ~454707023243 0545
f ~39191712 0737|g @02074742 ~47424000|h 0902 ~05174742|i 0207 09|j ~2722200000 29|k 0902 3704 1542
l 0902|m 0702 ~05173732 ~35476762|n 0702 ~05174742|o @02074742|p 0700 @02074742|q 4740 @02074742
r 0702 ~051737|s ~47070544420202|t ~19131232 0737|u ~07023244 4742|v 072247|w 0712375267
x 0742 4702|y 0722 471000|z 07470242|A 022942 1434|B 0209 ~09494606 ~06464202|C ~4849090242
D 0209 ~09494202|E 49090242 0636|F 490902 0636|G ~484909024245 2545|H 0902 4942 0646|I 0902
J ~39320204|K 0902 4905 1642|L 090242|M 0209346962|N 02094249|O @02095952|P 0209 ~09494505
Q @02095952 3451|R 0209 ~09494505 2542|S ~484909064542020303|T 0949 2922|U ~09024249|V 092249
W 0912375269|X 0942 4902|Y 092549 2522|Z 09490242|. 021213030212|, 1201|: 021213030212 061617070616|; 1301 16|- 0535|+ 0545 2327
= 0444 0646|/ 0139|( ~29070321|) ~09272301|[ 29090121|] 09292101|_ 0141|× 0347 0743|^ 072947
* 0448 0844 2329|< 470543|> 074503|' 0907|% 0249 08 43|? ~080949462524 22|ε ~47070535 ~35050242
φ @02074742 2920|µ 0700 ~07023244 4742|μ 0700 ~07023244 4742|² ~08293806 0636`;

/** A position, across and up. */
export type Point = readonly [number, number];

/** One step of Chaikin's corner cutting. An open stroke keeps its ends. */
function cutCorners(points: readonly Point[], closed: boolean): Point[] {
  const cut = points.slice(0, closed ? undefined : -1).flatMap(([x, y], index) => {
    const [nextX, nextY] = points[(index + 1) % points.length];
    return [0.25, 0.75].map((part): Point => [x + part * (nextX - x), y + part * (nextY - y)]);
  });
  return closed ? cut : [points[0], ...cut, points[points.length - 1]];
}

function decodeStroke(code: string): Point[] {
  let points = code.match(/\d\d/g)!.map(([x, y]): Point => [Number(x), Number(y) - 2]);
  const closed = code[0] === '@';
  for (let step = 0; step < 3 && /^[@~]/.test(code); step++) points = cutCorners(points, closed);
  return closed || points.length === 1 ? [...points, points[0]] : points;
}

/** The strokes of a line of text and its width, in units of which a capital is 7 high. */
export function layOutText(text: string): { strokes: Point[][]; width: number } {
  const glyphs = new Map(
    glyphTable
      .trim()
      .split(/[|\n]/)
      .map((glyph) => [glyph[0], glyph.slice(2)]),
  );
  const letterGap = 1.8;
  const strokes: Point[][] = [];
  let width = 0;
  for (const character of text.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('−', '-')) {
    if (character === ' ') {
      width += 3;
      continue;
    }
    const glyph = (glyphs.get(character) ?? glyphs.get('?')!).split(' ').map(decodeStroke);
    strokes.push(...glyph.map((stroke) => stroke.map(([x, y]): Point => [width + x, y])));
    width += Math.max(...glyph.flat().map(([x]) => x)) + letterGap;
  }
  return { strokes, width: width - letterGap };
}
